#include "support/format.hpp"

namespace orbitau::core {

std::string format_erased(fmt::string_view text, fmt::format_args arguments) {
  return fmt::vformat(text, arguments);
}

}  // namespace orbitau::core
