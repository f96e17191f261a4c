// What happens on a branch, and how it ends: the same words for orbits and for equilibria.
#pragma once

#include <string>
#include <string_view>

namespace orbitau::core {

enum class EventType { hopf, fold, branch_point, period_doubling, torus };

enum class Stop {
  reached,
  max_period,
  max_points,
  hopf,
  closed,
  stalled,
  interrupted,
  range,
  unbounded,
  joined
};

struct Ending {
  Stop stop = Stop::stalled;
  std::string reason;

  /// Whether the rest of the branch is missing.
  [[nodiscard]] bool falls_short() const {
    return stop == Stop::stalled || stop == Stop::max_points || stop == Stop::interrupted;
  }
};

std::string_view name_of(EventType type);
std::string_view name_of(Stop stop);

}  // namespace orbitau::core
