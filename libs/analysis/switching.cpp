#include "analysis/solution.hpp"

namespace orbitau::core {
namespace {

bool jumps(Op op) {
  return op == Op::sign || op == Op::heaviside || op == Op::floor || op == Op::mod;
}

/// Finds where one switch flips along an orbit.
class Switch {
 public:
  Switch(System& system, const PeriodicOrbit& orbit, NodeId id)
      : node_(system.graph()[id]),
        program_(system.compile(
            node_.op == Op::mod ? std::vector{node_.args[0], node_.args[1]} : std::vector{id}, 1)),
        trajectory_(orbit) {}

  /// A switch within an integrand is looked at for a lag of zero: it sees the same states.
  double position(double time) {
    const double lag = 0;
    std::array<double, 2> values{};
    program_.run(trajectory_, View(&time, 1), values, View(&lag, 1));
    return node_.op == Op::mod ? std::floor(values[0] / values[1]) : values[0];
  }

  /// Narrows two times with different positions down to neighbours.
  void narrow(std::array<double, 2>& times) {
    constexpr int halvings = 40;
    const double before = position(times[0]);
    for (int k = 0; k < halvings; ++k) {
      const double middle = (times[0] + times[1]) / 2;
      times[position(middle) == before ? 0 : 1] = middle;
    }
  }

 private:
  Node node_;
  Program program_;
  PeriodicTrajectory trajectory_;
};

/// Whether a right-hand side changes far more across the flip than it does just beside it.
bool is_felt(System& system, const PeriodicOrbit& orbit, double time, double piece_length) {
  const double near = 1e-8 * piece_length;
  const double far = 1e-4 * piece_length;
  const Vector times{time - far, time - near, time + near, time + far};
  Vector rows(system.states() * times.size());
  system.right_sides(orbit, times, rows);
  for (const double* row = rows.data(); row != rows.data() + rows.size(); row += times.size()) {
    const double beside = std::abs(row[1] - row[0]) + std::abs(row[3] - row[2]);
    if (std::abs(row[2] - row[1]) > 0.1 * beside + 1e-12 * std::abs(row[1])) return true;
  }
  return false;
}

}  // namespace

std::optional<double> switching_time(System& system, const PeriodicOrbit& orbit) {
  constexpr int samples_in_piece = 6;
  const Graph& graph = system.graph();
  if (!system.has_hidden_kinks()) return std::nullopt;
  const Mesh& mesh = orbit.profile.mesh();
  for (const NodeId id : graph.reachable(system.model().right_sides(), uses::state_kink)) {
    if (!jumps(graph[id].op)) continue;
    Switch watched(system, orbit, id);
    for (int k = 0; k < mesh.pieces(); ++k) {
      const double length = mesh.length(k) * orbit.period;
      for (int j = 0; j < samples_in_piece; ++j) {
        const double start = mesh[k] * orbit.period + j * length / samples_in_piece;
        std::array times{start, start + length / samples_in_piece};
        if (watched.position(times[0]) == watched.position(times[1])) continue;
        watched.narrow(times);
        if (graph.depends(id, uses::lag) || is_felt(system, orbit, times[0], length))
          return times[0];
      }
    }
  }
  return std::nullopt;
}

}  // namespace orbitau::core
