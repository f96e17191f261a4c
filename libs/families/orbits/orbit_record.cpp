#include "families/orbits/orbit_record.hpp"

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

PointRecord orbit_record(const System& system, Solution solution) {
  solution.spectrum.eigenvectors.clear();
  OrbitSummary summary = summarize(system, solution.orbit);
  PointRecord record{solution.parameters, solution.orbit.period,     summary.ranges,
                     summary.advance,     solution.verdict.unstable, solution.shortfall};
  scale(record.rates, 1 / record.period);
  record.is_stable = solution.verdict.stability == Stability::stable;
  record.solution = RecordedOrbit{std::move(summary), std::move(solution)};
  return record;
}

PointRecord orbit_record(System& system, PeriodicOrbit orbit) {
  return orbit_record(system, solution_of(bare_record(system.parameters(), std::move(orbit))));
}

PointRecord bare_record(Vector parameters, PeriodicOrbit orbit) {
  PointRecord record{parameters, orbit.period};
  RecordedOrbit recorded;
  recorded.solution.parameters = std::move(parameters);
  recorded.solution.orbit = std::move(orbit);
  record.solution = std::move(recorded);
  return record;
}

const Solution& solution_of(const PointRecord& record) {
  return std::any_cast<const RecordedOrbit&>(record.solution).solution;
}

bool has_profile(const PointRecord& record) {
  const auto* orbit = std::any_cast<RecordedOrbit>(&record.solution);
  return orbit != nullptr && orbit->solution.orbit.profile.states() > 0;
}

void drop_profile(PointRecord& record) {
  std::any_cast<RecordedOrbit&>(record.solution).solution.orbit.profile = {};
}

}  // namespace orbitau::core
