#include "orbit/kinks.hpp"

#include "algebra/switches.hpp"

namespace orbitau::core {
namespace {

struct Change {
  double time = 0;
  int kink = 0;
};

/// A kink within an integrand is looked at for a lag of zero: it sees the same states.
std::vector<Change> changes_of_side(System& system, const PeriodicOrbit& orbit) {
  /// A piece of an adapted mesh holds at most a turn or two of a state. A coarse mesh may hold
  /// more.
  constexpr int samples_in_piece = 4;
  constexpr int fewest_samples = 200;
  /// Each change becomes a mesh point. More of them are chatter, which no mesh should follow.
  constexpr int most_changes = 400;
  System::Kinks& kinks = system.kinks();
  if (kinks.nodes.empty()) return {};
  const Mesh& mesh = orbit.profile.mesh();
  // The samples start a little after 0 and end a little after 1, so that a kink at 0 lies between
  // two.
  Vector times =
      mesh.split(std::vector<int>(mesh.pieces(), samples_in_piece + fewest_samples / mesh.pieces()))
          .points();
  const double offset = 1e-3 * times[1];
  for (double& time : times) time = (time + offset) * orbit.period;
  PeriodicTrajectory trajectory(orbit);
  const Vector lags(times.size(), 0.0);
  const auto evaluate = [&](View at, Span rows) {
    kinks.sides.run(trajectory, at, rows, View(lags).first(at.size()));
  };
  const SampledFunctions sides{count(kinks.nodes), evaluate};
  std::vector<Change> changes;
  for (const SwitchBracket& bracket : bracket_switches(sides, times)) {
    if (count(changes) == most_changes) break;
    changes.push_back({locate_switch(sides, bracket), bracket.function});
  }
  return changes;
}

/// Whether a right-hand side changes far more across a time than it does just beside it.
bool jumps_at(System& system, const PeriodicOrbit& orbit, double time) {
  const double near = 1e-10 * orbit.period;
  const double far = 1e-7 * orbit.period;
  const Vector times{time - far, time - near, time + near, time + far};
  Vector rows(system.states() * times.size());
  system.right_sides(orbit, times, rows);
  for (const double* row = rows.data(); row != rows.data() + rows.size(); row += times.size()) {
    const double beside = std::abs(row[1] - row[0]) + std::abs(row[3] - row[2]);
    if (std::abs(row[2] - row[1]) > 10 * beside + 1e-12 * std::abs(row[1])) return true;
  }
  return false;
}

/// Whether a coefficient is a fractional power of the distance from a kink, on this side.
bool is_singular_beside(Linearization& linear, double time, double side) {
  const double period = linear.shape().period;
  Vector times{time + side * 1e-7 * period, time + side * 1e-9 * period,
               time + side * 1e-11 * period};
  std::ranges::sort(times);
  Vector rows(linear.shape().terms() * times.size());
  linear.coefficients(times, rows);
  for (const double* row = rows.data(); row != rows.data() + rows.size(); row += times.size()) {
    const double nearer = std::abs(row[side > 0 ? 0 : 2] - row[1]);
    const double farther = std::abs(row[side > 0 ? 2 : 0] - row[1]);
    // The ratio is 0.01 for a smooth coefficient, and 100^-p for a power p of the distance.
    if (nearer > 0.03 * farther && nearer > 1e-9 * std::abs(row[1]) && farther > 0) return true;
  }
  return false;
}

}  // namespace

Vector kink_phases(System& system, const PeriodicOrbit& orbit) {
  Vector phases;
  for (const Change& change : changes_of_side(system, orbit))
    phases.push_back(std::fmod(change.time / orbit.period, 1.0));
  return phases;
}

Mesh including_kinks(const Mesh& mesh, System& system, const PeriodicOrbit& orbit) {
  constexpr double shrinkage = 0.35;
  constexpr double farthest = 0.1;
  constexpr double nearest = 1e-13;  // the kink's own phase is known to about 1e-15
  const Vector kinks = kink_phases(system, orbit);
  Vector phases = kinks;
  if (kinks.empty()) return mesh;
  Linearization& linear = system.linearize(orbit);
  for (const double kink : kinks) {
    for (const double side : {-1.0, 1.0}) {
      if (!is_singular_beside(linear, kink * orbit.period, side)) continue;
      double distance = farthest;
      while (distance > nearest) {
        phases.push_back(floored_remainder(kink + side * distance, 1));
        distance *= shrinkage;
      }
    }
  }
  return mesh.including(phases);
}

std::optional<double> switching_time(System& system, const PeriodicOrbit& orbit) {
  const Graph& graph = system.graph();
  const std::vector<NodeId>& nodes = system.kinks().nodes;
  const auto can_switch = [&graph](NodeId id) {
    const Op op = graph[id].op;
    return graph.depends(id, uses::state) && op != Op::abs && op != Op::min && op != Op::max;
  };
  if (std::ranges::none_of(nodes, can_switch)) return std::nullopt;
  for (const auto& [time, kink] : changes_of_side(system, orbit)) {
    if (can_switch(nodes[kink]) &&
        (graph.depends(nodes[kink], uses::lag) || jumps_at(system, orbit, time)))
      return time;
  }
  return std::nullopt;
}

}  // namespace orbitau::core
