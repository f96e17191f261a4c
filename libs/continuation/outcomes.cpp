#include "continuation/outcomes.hpp"

#include <array>

namespace orbitau::core {

std::string_view name_of(EventType type) {
  constexpr std::array names{"hopf", "fold", "branch-point", "period-doubling", "torus"};
  return names[static_cast<int>(type)];
}

std::string_view name_of(Stop stop) {
  constexpr std::array names{"reached", "max-period",  "max-points", "hopf",      "closed",
                             "stalled", "interrupted", "range",      "unbounded", "joined"};
  return names[static_cast<int>(stop)];
}

}  // namespace orbitau::core
