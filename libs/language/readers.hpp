#pragma once

#include "language/syntax.hpp"
#include "model/source.hpp"

namespace orbitau::core {

Syntax read_dde(const Source& source, const Sizes& sizes);
Syntax read_xppaut(const Source& source, const Sizes& sizes);
/// A text that is one expression.
Expression read_expression(const Source& source);

}  // namespace orbitau::core
