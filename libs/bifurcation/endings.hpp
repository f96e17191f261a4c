// Signs that a branch has come to an end before its target.
#pragma once

#include "bifurcation/branch.hpp"

namespace orbitau::core {

/// Towards a homoclinic orbit the period grows while the parameter and the states' ranges stand
/// still.
class HomoclinicWatch {
 public:
  /// To be asked after each point.
  bool sees_approach(const std::vector<BranchPoint>& points, double parameter_scale);
  /// Forgets the points before this one, as after a period doubling.
  void restart_at(int point) { plateau_ = point; }

 private:
  /// The point at which the parameter or a range last moved.
  int plateau_ = 0;
};

/// Whether the last points' multipliers are so uncertain that going on would only burn time.
bool is_lost(const std::vector<BranchPoint>& points);

/// By period and ranges, which do not depend on the phase.
bool is_same_orbit(System& system, const PeriodicOrbit& orbit, const PeriodicOrbit& other);

}  // namespace orbitau::core
