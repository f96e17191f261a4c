#include "bifurcation/events.hpp"

namespace orbitau::core {

OrbitSummary summarize(const PeriodicOrbit& orbit) {
  OrbitSummary summary{
      orbit.profile.pieces(), orbit.profile.degree(), orbit.profile.mesh().ratio(), {}};
  for (int i = 0; i < orbit.profile.states(); ++i) summary.ranges.push_back(orbit.profile.range(i));
  return summary;
}

BranchPoint branch_point_of(Solution solution, int parameter) {
  solution.spectrum.eigenvectors.clear();
  return {solution.parameters[parameter], summarize(solution.orbit), std::move(solution)};
}

}  // namespace orbitau::core
