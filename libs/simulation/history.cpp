#include "simulation/history.hpp"

#include "polynomial/kernel_cuts.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

std::vector<NodeId> history_nodes(const Model& model) {
  std::vector<NodeId> nodes;
  nodes.reserve(model.states.size());
  for (const State& state : model.states) nodes.push_back(state.history);
  return nodes;
}

/// A narrow pulse lies at a zero of one of its subexpressions, as a Gaussian's does. Descending.
Vector landmarks(System& system, Trajectory& never_read, double span) {
  constexpr int samples = 64;
  const std::vector<NodeId> nodes =
      system.graph().reachable(history_nodes(system.model()), uses::time, true);
  Program program = system.compile(nodes);
  const auto evaluate = [&](View times, Span rows) { program.run(never_read, times, rows); };
  Vector times = sign_changes({count(nodes), evaluate}, -span, 0, samples);
  std::ranges::sort(times, std::greater{});
  return times;
}

/// For the programs of a history, which read no state. It only sets the limit for a window.
PeriodicOrbit any_orbit(double span) {
  return PeriodicOrbit::constant(Vector{0.0}, 1 + span, Mesh(), 1);
}

Vector overridden(Vector state, System& system, NodeId State::*field) {
  for (int i = 0; i < system.states(); ++i) {
    const NodeId given = system.model().states[i].*field;
    if (given != no_node) state[i] = system.value(given);
  }
  return state;
}

}  // namespace

History::History(System& system, const PeriodicOrbit* orbit)
    : system_(system), orbit_(orbit), program_(system.compile(history_nodes(system.model()))) {}

Vector History::at(View times) {
  Vector rows(system_.states() * times.size());
  if (orbit_ != nullptr) {
    for (int k = 0; k < count(rows); ++k)
      rows[k] = orbit_->profile.value(k / count(times), times[k % count(times)] / orbit_->period);
    return rows;
  }
  const PeriodicOrbit any = any_orbit(std::abs(times.front()));
  PeriodicTrajectory never_read(any);
  program_.run(never_read, times, rows);
  return rows;
}

Vector History::finite_at(View times) {
  Vector rows = at(times);
  for (int k = 0; k < count(rows); ++k) {
    if (std::isfinite(rows[k])) continue;
    const State& state = system_.model().states[k / times.size()];
    refuse("{}: the history of {} has no finite value at t = {:.6g}", state.place, state.name,
           times[k % times.size()]);
  }
  return rows;
}

Record History::record(double span, int degree) {
  constexpr int first_pieces = 8;
  constexpr int most_pieces = 4000;
  // An orbit that stands in is a rough one, whose pieces need not join.
  const double tolerance = orbit_ != nullptr ? 1e-4 : 1e-9;
  Record record(system_.states(), degree, -span);
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, degree + 1).nodes;
  Vector sizes(system_.states(), 0.0);
  Vector times(nodes.size());
  const PeriodicOrbit any = any_orbit(span);
  PeriodicTrajectory never_read(any);
  Vector marks = orbit_ != nullptr ? Vector{} : landmarks(system_, never_read, span);
  for (double length = span / first_pieces; record.end() < 0;) {
    while (!marks.empty() && marks.back() < record.end() + 1e-9 * span) marks.pop_back();
    const double stop = marks.empty() || marks.back() > -1e-9 * span ? 0.0 : marks.back();
    const double end = record.end() + 1.001 * length > stop ? stop : record.end() + length;
    for (int j = 0; j <= degree; ++j)
      times[j] = std::min(0.0, from_local(nodes[j], record.end(), end));
    record.append(end, finite_at(times));
    bool resolved = true;
    for (int i = 0; i < system_.states(); ++i) {
      const double* polynomial = record.at(record.pieces() - 1, i);
      sizes[i] = std::max(sizes[i], std::abs(polynomial[0]) + std::abs(polynomial[1]));
      resolved = resolved && std::abs(polynomial[degree]) <= tolerance * sizes[i];
    }
    if (resolved || length < 1e-9 * span || record.pieces() > most_pieces) {
      length = std::min(1.5 * length, span / first_pieces);
    } else {
      record.drop_last();
      length /= 2;
    }
  }
  return record;
}

Vector History::initial_state() {
  Vector state = finite_at(Vector{0.0});
  return orbit_ != nullptr ? state : overridden(std::move(state), system_, &State::initial);
}

Vector initial_state(System& system) { return History(system).initial_state(); }

Vector equilibrium_guess(System& system) {
  return overridden(initial_state(system), system, &State::equilibrium);
}

}  // namespace orbitau::core
