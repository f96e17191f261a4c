#include "bifurcation/events.hpp"

#include "model/angles.hpp"

namespace orbitau::core {

OrbitSummary summarize(const PiecewisePolynomial& profile) {
  OrbitSummary summary{profile.pieces(), profile.degree(), profile.mesh().ratio(), {}};
  for (int i = 0; i < profile.states(); ++i) summary.ranges.push_back(profile.range(i));
  return summary;
}

OrbitSummary summarize(const System& system, const PeriodicOrbit& orbit) {
  if (orbit.profile.advance().empty()) return summarize(orbit.profile);
  OrbitSummary summary = summarize(system.angles().without_rotation(orbit.profile).unrolled());
  summary.advance = orbit.profile.advance();
  return summary;
}

BranchPoint branch_point_of(const System& system, Solution solution, int parameter) {
  solution.spectrum.eigenvectors.clear();
  return {solution.parameters[parameter], summarize(system, solution.orbit), std::move(solution)};
}

}  // namespace orbitau::core
