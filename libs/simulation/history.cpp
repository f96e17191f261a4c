#include "simulation/history.hpp"

#include "support/errors.hpp"

namespace orbitau::core {
namespace {

class History {
 public:
  explicit History(System& system)
      : system_(system), program_(system.compile(nodes_of(system.model()))) {}

  Vector at(View times) {
    Vector rows(system_.states() * times.size());
    PeriodicTrajectory never_read;
    program_.run(never_read, times, rows);
    for (int k = 0; k < count(rows); ++k) {
      if (std::isfinite(rows[k])) continue;
      const State& state = system_.model().states[k / times.size()];
      refuse("{}: the history of {} has no finite value at t = {:.6g}", state.place, state.name,
             times[k % times.size()]);
    }
    return rows;
  }

 private:
  static std::vector<NodeId> nodes_of(const Model& model) {
    std::vector<NodeId> nodes;
    nodes.reserve(model.states.size());
    for (const State& state : model.states) nodes.push_back(state.history);
    return nodes;
  }

  System& system_;
  Program program_;
};

Vector overridden(Vector state, System& system, NodeId State::*field) {
  for (int i = 0; i < system.states(); ++i) {
    const NodeId given = system.model().states[i].*field;
    if (given != no_node) state[i] = system.value(given);
  }
  return state;
}

}  // namespace

Record record_history(System& system, double span, int degree) {
  constexpr int first_pieces = 8;
  constexpr int most_pieces = 4000;
  History history(system);
  Record record(system.states(), degree, -span);
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, degree + 1).nodes;
  Vector sizes(system.states(), 0.0);
  Vector times(nodes.size());
  for (double length = span / first_pieces; record.end() < 0;) {
    const double end = record.end() + length > -1e-3 * length ? 0.0 : record.end() + length;
    for (int j = 0; j <= degree; ++j)
      times[j] = std::min(0.0, from_local(nodes[j], record.end(), end));
    record.append(end, history.at(times));
    bool resolved = true;
    for (int i = 0; i < system.states(); ++i) {
      const double* polynomial = record.at(record.pieces() - 1, i);
      sizes[i] = std::max(sizes[i], std::abs(polynomial[0]) + std::abs(polynomial[1]));
      resolved = resolved && std::abs(polynomial[degree]) <= 1e-9 * sizes[i];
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

Vector initial_state(System& system) {
  return overridden(History(system).at(Vector{0.0}), system, &State::initial);
}

Vector equilibrium_guess(System& system) {
  return overridden(initial_state(system), system, &State::equilibrium);
}

}  // namespace orbitau::core
