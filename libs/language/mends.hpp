// What to write instead, for the usual slips. A mend is given only where it keeps the meaning that
// the text must have had. Each function gives text that follows the complaint, or "".
#pragma once

#include <span>

#include "language/lexer.hpp"

namespace orbitau::core {

/// An operand stands at this offset, right after another.
std::string mend_missing_operator(const Source& source, Dialect dialect, int offset);

/// The name at this offset is two names, cut after so many bytes; or, if the cut is at its end, a
/// factor of the parenthesis that follows it.
std::string mend_product(const Source& source, Dialect dialect, int offset, std::size_t cut);

/// For a name that is called, but is neither one of ours nor among `callable`.
std::string mend_unknown_function(std::string_view name,
                                  std::span<const std::string_view> callable);

}  // namespace orbitau::core
