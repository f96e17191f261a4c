// What a simulation does if it shows no orbit. It is said to settle on an equilibrium, or to
// approach one, only if the characteristic roots agree; and it may be chaotic only if its swing has
// no steady trend.
#pragma once

#include "orbit/orbit_search.hpp"

namespace orbitau::core {

struct Diagnosis {
  /// The finding, and after "; " the advice.
  std::string message;
  /// Whether the solution is on its way to a stable equilibrium.
  bool decays = false;
  /// If it rests at an unstable one, the time in which a disturbance grows from rounding to the
  /// size of the states; otherwise 0.
  double escape_time = 0;
};

Diagnosis diagnose(System& system, const RecentMotion& motion);

}  // namespace orbitau::core
