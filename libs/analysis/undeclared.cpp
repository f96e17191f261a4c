#include "analysis/undeclared.hpp"

#include <numbers>
#include <set>

#include "algebra/null_space.hpp"
#include "algebra/random.hpp"
#include "model/conserved.hpp"
#include "model/printer.hpp"
#include "model/probes.hpp"
#include "orbit/leveling.hpp"
#include "orbit/orbit_search.hpp"
#include "simulation/simulation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// The elimination is dense. Beyond so many states, only their plain sum is tried.
constexpr int most_combined_states = 300;

std::vector<int> differential_states(const System& system) {
  std::vector<int> states;
  for (int i = 0; i < system.states(); ++i) {
    if (system.kind(i) == StateKind::differential) states.push_back(i);
  }
  return states;
}

/// The weights with which the right-hand sides cancel at constant states.
std::vector<Vector> cancelling_weights(System& system) {
  constexpr int spare_samples = 6;
  const std::vector<int> states = differential_states(system);
  const bool tries_sum = count(states) > most_combined_states;
  const std::vector<int> columns = tries_sum ? std::vector{states[0]} : states;
  NullSpace weights(system.states(), columns);
  const PeriodicOrbit probe = Probes(system).function(0);
  Noise noise(1);
  Vector state(system.states());
  Vector slopes(state.size());
  int dimension = count(columns);
  for (int samples = 0; samples < 2 * count(columns) + spare_samples && dimension > 0; ++samples) {
    for (int i = 0; i < count(state); ++i)
      state[i] = probe.profile.value(i, 0) * (1 + 0.8 * noise());
    system.right_sides(PeriodicOrbit::constant(state, probe.period, Mesh(), 1),
                       Vector{probe.period * std::abs(noise())}, slopes);
    NullSpace::Row row;
    for (const int i : states) row[tries_sum ? states[0] : i].add(slopes[i]);
    dimension -= weights.restrict_by(row) ? 1 : 0;
  }
  if (tries_sum && dimension > 0) {
    Vector ones(system.states(), 0.0);
    for (const int i : states) ones[i] = 1;
    return {ones};
  }
  std::vector<Vector> found;
  for (NullSpace::Direction& direction : weights.basis()) {
    Vector& entries = found.emplace_back(std::move(direction.entries));
    // The least weight becomes 1, as in 2*A + B.
    double least = infinity;
    for (const double entry : entries)
      least = entry != 0 ? std::min(least, std::abs(entry)) : least;
    for (double& entry : entries) entry /= least;
  }
  return found;
}

NodeId weighted_sum(Graph& graph, View weights, const std::function<NodeId(int)>& term) {
  NodeId sum = Graph::zero;
  for (int i = 0; i < count(weights); ++i) {
    sum = graph.make(weights[i] < 0 ? Op::subtract : Op::add, sum,
                     graph.multiply(graph.number(std::abs(weights[i])), term(i)));
  }
  return sum;
}

/// For each delay, the integral over it of the terms that have this delay alone.
NodeId in_transit(Graph& graph, NodeId flow) {
  std::set<NodeId> delays;
  for (const NodeId id : graph.reachable(flow, uses::state)) {
    const Node node = graph[id];
    if (node.op == Op::read && node.args[0] != Graph::zero && graph.is_constant(node.args[0]))
      delays.insert(node.args[0]);
  }
  NodeId sum = Graph::zero;
  for (const NodeId delay : delays) {
    const NodeId part = graph.rewrite(flow, uses::state, [&](NodeId /*id*/, const Node& node) {
      if (node.op != Op::read && !is_integral(node.op)) return no_node;
      return node.op == Op::read && node.args[0] == delay
                 ? graph.read(Op::scan, node.index, Graph::zero)
                 : Graph::zero;
    });
    if (graph.depends(part, uses::scan))
      sum = graph.add(sum, graph.integral(part, Graph::zero, delay));
  }
  return sum;
}

/// Throws BadInput for a law that needs a special value of a parameter which is going to vary.
void require_conserved_as_parameters_vary(System& declared) {
  constexpr double any_change = 0.0137;
  const Vector own = declared.parameters();
  for (const int index : declared.model().varied) {
    declared.move_to(own, index, own[index] + any_change * (own[index] == 0 ? 1 : own[index]));
    const std::string drift = declared.violation().empty() ? declared.conserved().violation() : "";
    if (!drift.empty()) throw BadInput(drift);
  }
}

/// Declares it in a copy of the model, where it has to pass the checks that any other has to.
std::string line_if_conserved(System& system, Model& model, NodeId quantity) {
  constexpr std::size_t longest_line = 4000;
  constexpr double rounding = 1e-13;
  model.conserved.push_back({quantity, Graph::zero, 0});
  try {
    System declared(std::make_shared<const Model>(model), system.settings());
    PeriodicOrbit history = history_as_orbit(declared);
    const double level = declared.conserved().excess(history).back();
    // Its terms may cancel up to rounding. Other shares of them show their size.
    for (int i = 0; i < declared.states(); ++i)
      history.profile.add_line(i, std::sin(1.0 + i) * history.profile.value(i, 0));
    const double size = std::abs(declared.conserved().excess(history).back());
    require_conserved_as_parameters_vary(declared);
    return formatted("conserved {} = {:.10g}",
                     print_expression(model, model.graph, quantity, longest_line),
                     std::abs(level) < rounding * size ? 0.0 : level);
  } catch (const BadInput&) {
    model.conserved.pop_back();
  } catch (const NoResult&) {
    model.conserved.pop_back();
  }
  return "";
}

/// Whether it gains about as much in each quarter of the record's second half, and more than it
/// swings.
bool keeps_growing(const Record& record, int state) {
  constexpr double uneven = 3;
  const double end = record.end();
  const double first = record.value(state, 0.75 * end) - record.value(state, 0.5 * end);
  const double second = record.value(state, end) - record.value(state, 0.75 * end);
  return first / second > 1 / uneven && first / second < uneven &&
         std::abs(first + second) >
             std::max(std::numbers::pi, 0.7 * record.range(state, 0.5 * end, end).width());
}

/// The orbit on which a short simulation stays, if there is one.
std::optional<OrbitSearch::Guess> orbit_kept_from(System& system, const PeriodicOrbit* history) {
  /// A member of a family has no transient, so the steps of a few periods suffice.
  constexpr long most_steps = 3000;
  OrbitSearch search(system, history, most_steps);
  std::optional<OrbitSearch::Guess> guess = search.next();
  while (guess && !guess->settled) guess = search.next();
  return guess;
}

// A multiplier at 1 does not tell a family from a fold. But next to a fold, a solution creeps to
// the orbit or leaves it, whereas in a family it stays on an orbit of its own.
bool has_family_of_orbits(System& system) {
  /// The share by which the orbit is shrunk, twice. The orbits have to differ by a tenth of it.
  constexpr double shrinking = 0.1;
  if (system.forced() || system.is_linear()) return false;
  try {
    std::vector<OrbitSearch::Guess> members;
    for (std::optional<PeriodicOrbit> history; count(members) < 3;) {
      std::optional<OrbitSearch::Guess> found =
          orbit_kept_from(system, history ? &*history : nullptr);
      const auto is_known = [&](const OrbitSearch::Guess& known) {
        return known.distance_to(system, found->orbit) < shrinking / 10;
      };
      if (!found || std::ranges::any_of(members, is_known)) return false;
      PiecewisePolynomial& profile = history.emplace(found->orbit).profile;
      for (int i = 0; i < system.states(); ++i) {
        if (system.is_angle(i)) continue;
        const double mean = profile.mean(i);
        for (int k = 0; k < profile.pieces(); ++k)
          scale(Span(profile.at(k, i), profile.terms()), 1 - shrinking);
        profile.add_line(i, shrinking * mean);
      }
      members.push_back(std::move(*found));
    }
    return true;
  } catch (const NoResult&) {
    return false;
  } catch (const BadInput&) {
    return false;
  }
}

}  // namespace

std::vector<std::string> undeclared_laws(System& system) {
  // Checking a law samples each coupling hundreds of times, which a hint is not worth beyond this.
  constexpr int most_couplings = 50'000;
  if (count(system.linearization().terms()) > most_couplings) return {};
  const std::vector<Vector> candidates = cancelling_weights(system);
  std::vector<std::string> lines;
  if (candidates.empty()) return lines;
  Model model = system.model();
  Graph& graph = model.graph;
  for (const Vector& weights : candidates) {
    const NodeId sum =
        weighted_sum(graph, weights, [&](int i) { return graph.read(Op::read, i, Graph::zero); });
    std::string line = line_if_conserved(system, model, sum);
    if (line.empty()) {
      const NodeId rest = in_transit(
          graph, weighted_sum(graph, weights, [&](int i) { return model.states[i].right_side; }));
      if (rest != Graph::zero) line = line_if_conserved(system, model, graph.add(sum, rest));
    }
    if (!line.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

std::string undeclared_angles(System& system) {
  constexpr double tolerance = 1e-6;
  constexpr long most_steps = 3000;
  constexpr Index most_numbers = 2'000'000;
  /// Beyond this, a sine has lost its digits.
  constexpr double largest_angle = 1e5;
  if (system.is_linear()) return "";
  Vector turn(system.states(), 0.0);
  std::string names;
  try {
    Simulation simulation(system, tolerance);
    const Record& record = simulation.record();
    const std::vector<int> states = differential_states(system);
    const auto has_run_far = [&](int i) {
      return simulation.range(i).width() > largest_angle && keeps_growing(record, i);
    };
    while (simulation.steps() < most_steps && record.stored_numbers() < most_numbers &&
           simulation.time() < 1e30 && std::ranges::none_of(states, has_run_far))
      simulation.step(1e30);
    for (const int i : states) {
      const State& state = system.model().states[i];
      if (state.derivative_of >= 0 || !keeps_growing(record, i)) continue;
      turn[i] = 2 * std::numbers::pi;
      if (!state.is_angle()) names += (names.empty() ? "" : ", ") + state.name;
    }
  } catch (const NoResult&) {
    return "";
  } catch (const BadInput&) {
    return "";
  }
  return !names.empty() && is_invariant_under(system, turn) ? "angle " + names : "";
}

std::string advice_on_laws(System& system) {
  const std::vector<std::string> laws = undeclared_laws(system);
  if (laws.empty()) return "";
  std::string advice =
      formatted("The model has a conservation law, so its solutions are not isolated. Add {}",
                laws.size() == 1 ? "the line" : "the lines");
  for (const std::string& line : laws) advice += "\n    " + line;
  return advice;
}

std::string advice_on_undeclared(System& system) {
  const std::string line = undeclared_angles(system);
  std::string on_laws = advice_on_laws(system);
  if (line.empty() && on_laws.empty() && has_family_of_orbits(system)) {
    return "Neighbouring histories stay on orbits of their own, so the orbits are not isolated. If "
           "the model conserves a quantity, fix its level with a line 'conserved QUANTITY = LEVEL'";
  }
  if (line.empty()) return on_laws;
  return "The model has a phase that keeps growing. Add the line\n    " + line +
         (on_laws.empty() ? "" : "\n" + on_laws);
}

}  // namespace orbitau::core
