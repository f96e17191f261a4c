// What happens on a branch, and how it ends: the same words for orbits and for equilibria.
#pragma once

#include <string>

#include "continuation/event_table.hpp"

namespace orbitau::core {

struct Ending {
  Stop stop = Stop::stalled;
  std::string reason;

  /// Whether the rest of the branch is missing.
  [[nodiscard]] bool falls_short() const {
    return stop == Stop::stalled || stop == Stop::max_points || stop == Stop::interrupted;
  }
};

}  // namespace orbitau::core
