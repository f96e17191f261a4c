#include "families/orbits/offsets.hpp"

#include "equilibrium/equilibrium.hpp"
#include "families/orbits/orbit_record.hpp"

namespace orbitau::core {
namespace {

void restore(PointRecord& record, int state, double offset) {
  Range& range = record.ranges[state];
  range = {range.min + offset, range.max + offset};
  if (auto* equilibrium = std::any_cast<Equilibrium>(&record.solution))
    equilibrium->state[state] += offset;
  if (auto* orbit = std::any_cast<RecordedOrbit>(&record.solution)) {
    orbit->summary.ranges[state] = range;
    PiecewisePolynomial& profile = orbit->solution.orbit.profile;
    if (profile.states() > 0) profile.add_line(state, offset);
  }
}

}  // namespace

Start without_offsets(const Model& shifted, Start start) {
  for (int i = 0; start.orbit && i < count(shifted.states); ++i)
    start.orbit->profile.add_line(i, -shifted.states[i].offset);
  return start;
}

void restore_offsets(const Model& shifted, Branch& branch) {
  for (int i = 0; i < count(shifted.states); ++i) {
    const double offset = shifted.states[i].offset;
    if (offset == 0) continue;
    for (PointRecord& point : branch.points) restore(point, i, offset);
    for (Event& event : branch.events) restore(event.point, i, offset);
  }
}

}  // namespace orbitau::core
