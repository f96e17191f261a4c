#include "equilibrium/search_region.hpp"

#include <numbers>

#include "model/angles.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
/// Within this share of its size, a state counts as on an edge: what Newton's method leaves.
constexpr double on_edge = 1e-12;

/// The values that an expression can take at these times, while the states have stayed within
/// `sides` and the state `at_zero`, if there is one, is zero now.
Interval values_of(System& system, NodeId root, Interval times, const Box& sides, int at_zero) {
  const Graph& graph = system.graph();
  const auto evaluate = [&](const auto& self, NodeId top, Interval lags) -> Interval {
    std::unordered_map<NodeId, Interval> values{{Graph::time, times}, {Graph::lag, lags}};
    const auto of = [&](NodeId id) {
      if (id == no_node) return Interval{};
      return graph.is_constant(id) ? Interval::point(system.value(id)) : values[id];
    };
    for (const NodeId id : graph.reachable(top, uses::varying, true)) {
      const Node node = graph[id];
      const auto [a, b, c, unused] = node.args;
      Interval value = Interval::whole();
      if (is_arithmetic(node.op)) {
        value = enclose(node.op, of(a), of(b));
      } else if (node.op == Op::read || node.op == Op::scan) {
        const bool is_present = node.op == Op::read && graph.is_constant(a) && of(a).is_zero();
        value = is_present && node.index == at_zero ? Interval{} : sides[node.index];
      } else if (node.op == Op::integral) {
        const Interval near = self(self, b, lags);
        const Interval far = self(self, c, lags);
        value =
            enclose(Op::multiply, self(self, a, hull(near, far)), enclose(Op::subtract, far, near));
      }
      values.try_emplace(id, value);
    }
    return of(top);
  };
  return evaluate(evaluate, root, Interval::whole());
}

bool lies_in(Interval values, Interval side) {
  return !values.is_empty() && intersection(values, side) == values;
}

// Each state starts on its history's side, and loses it if its equation could lead it across zero
// while the others keep theirs. What remains is the greatest set that holds itself up.
Box preserved_sides(System& system, View history) {
  const Model& model = system.model();
  const Interval past{-system.longest_delay(), 0};
  Box sides(system.states(), Interval::whole());
  std::vector<std::vector<int>> readers(system.states());
  std::vector<int> doubted;
  for (int i = 0; i < system.states(); ++i) {
    const Interval side = history[i] > 0 ? Interval::nonnegative() : -Interval::nonnegative();
    if (history[i] == 0 || system.is_angle(i) ||
        !lies_in(values_of(system, model.states[i].history, past, sides, -1), side))
      continue;
    sides[i] = side;
    doubted.push_back(i);
    for (const NodeId id : model.graph.reachable(model.states[i].right_side, uses::state)) {
      const Node node = model.graph[id];
      if (node.op == Op::read || node.op == Op::scan) readers[node.index].push_back(i);
    }
  }
  while (!doubted.empty()) {
    poll();
    const int i = doubted.back();
    doubted.pop_back();
    const int at_zero = system.kind(i) == StateKind::differential ? i : -1;
    if (sides[i] == Interval::whole() ||
        lies_in(values_of(system, model.states[i].right_side, {}, sides, at_zero), sides[i]))
      continue;
    sides[i] = Interval::whole();
    doubted.insert(doubted.end(), readers[i].begin(), readers[i].end());
  }
  return sides;
}

bool is_trigonometric(Op op) { return op == Op::sin || op == Op::cos || op == Op::tan; }

/// The turns that a node gains, from those of its arguments. NaN stands for any other change.
double gained_turns(System& system, const Node& node, double a, double b) {
  const auto constant = [&](int k) {
    return system.graph().is_constant(node.args[k]) ? system.value(node.args[k]) : not_a_number;
  };
  if (a == 0 && b == 0) return 0;
  if (is_trigonometric(node.op)) return a == std::round(a) ? 0 : not_a_number;
  switch (node.op) {
    case Op::add:
    case Op::subtract:
    case Op::negate: return apply(node.op, a, b);
    case Op::multiply: return a == 0 ? constant(0) * b : a * constant(1);
    case Op::divide: return a / constant(1);
    default: return not_a_number;
  }
}

/// Whether one more turn of the state changes no equation. `nodes` are those that hold states.
bool is_periodic_in(System& system, int state, const std::vector<NodeId>& nodes) {
  const Model& model = system.model();
  Vector turns(model.graph.size(), 0.0);
  const auto of = [&turns](NodeId id) { return id == no_node ? 0.0 : turns[id]; };
  bool is_in_wave = false;
  for (const NodeId id : nodes) {
    const Node node = model.graph[id];
    const double a = of(node.args[0]);
    is_in_wave = is_in_wave || (is_trigonometric(node.op) && a != 0);
    turns[id] =
        of(node.args[2]) != 0 ? not_a_number : gained_turns(system, node, a, of(node.args[1]));
    if ((node.op == Op::read || node.op == Op::scan) && node.index == state) turns[id] += 1;
  }
  for (int i = 0; i < system.states(); ++i) {
    const bool follows = i == state && system.kind(i) == StateKind::renewal;
    if (turns[model.states[i].right_side] != (follows ? 1 : 0)) return false;
  }
  return is_in_wave;
}

std::vector<bool> periodic_states(System& system) {
  const Model& model = system.model();
  const std::vector<NodeId> nodes = model.graph.reachable(model.right_sides(), uses::state);
  const bool may_be = model.conserved.empty() && std::ranges::any_of(nodes, [&](NodeId id) {
                        return is_trigonometric(model.graph[id].op);
                      });
  std::vector<bool> periodic(system.states());
  for (int i = 0; i < system.states(); ++i) {
    poll();
    periodic[i] = system.is_angle(i) || (may_be && is_periodic_in(system, i, nodes));
  }
  return periodic;
}

}  // namespace

SearchRegion::SearchRegion(SteadyEquations& equations, const StateBox& given) {
  // Beyond the ratio of any two quantities in a model, while tenth powers do not overflow yet.
  constexpr double reach = 1e30;
  System& system = equations.system();
  ModelGuesses guesses = guesses_of(system);
  guess = std::move(guesses.guess);
  history = std::move(guesses.history);
  scales = equations.scales_at(guess);
  bounds = preserved_sides(system, history);
  wraps = periodic_states(system);
  for (int i = 0; i < system.states(); ++i) {
    // A guess that is nearly zero gives a scale that says nothing of the other equilibria.
    const double far = reach * std::max(scales[i], 1.0);
    bounds[i] = wraps[i] ? Interval::point(guess[i]) + Interval{-full_turn / 2, full_turn / 2}
                         : intersection(bounds[i], {-far, far});
    // The margin makes up for the rounding of pi.
    if (wraps[i]) bounds[i].hi += on_edge * size_at(i, bounds[i].hi);
  }
  for (const auto& [state, range] : given) {
    bounds[state] = {range.min, range.max};
    wraps[state] = system.is_angle(state);
  }
  for (const Rotation& rotation : system.angles().rotations()) {
    const int i = rotation.pivot;
    wraps[i] = false;
    if (!given.contains(i)) bounds[i] = {-reach * scales[i], reach * scales[i]};
  }
}

Vector SearchRegion::gap(View a, View b) const {
  Vector result(a.size());
  for (int i = 0; i < count(a); ++i)
    result[i] = wraps[i] ? std::remainder(a[i] - b[i], full_turn) : a[i] - b[i];
  return result;
}

double SearchRegion::separation(View a, View b) const {
  Vector shares = gap(a, b);
  for (int i = 0; i < count(a); ++i) shares[i] /= size_at(i, b[i]);
  return largest_magnitude(shares);
}

double SearchRegion::distance(View state) const {
  double sum = 0;
  for (int i = 0; i < count(state); ++i)
    sum += std::pow(stretched(i, state[i]) - stretched(i, guess[i]), 2);
  return std::sqrt(sum);
}

// A state that lies on both edges goes to the upper one.
Vector SearchRegion::wrapped(Vector state) const {
  for (int i = 0; i < count(state); ++i) {
    if (!wraps[i]) continue;
    const double top = std::min(bounds[i].hi, bounds[i].lo + full_turn);
    state[i] -= full_turn * std::ceil((state[i] - top - on_edge * size_at(i, top)) / full_turn);
  }
  return state;
}

bool SearchRegion::holds(int state, double x) const {
  const double margin = on_edge * std::abs(x);
  return bounds[state].lo - margin <= x && x <= bounds[state].hi + margin;
}

}  // namespace orbitau::core
