#include "equilibrium/interval_program.hpp"

#include <utility>

namespace orbitau::core {

IntervalProgram::IntervalProgram(const Graph& graph, std::span<const NodeId> outputs)
    : values_(graph.size()),
      adjoints_(graph.size()),
      varies_(graph.size()),
      is_narrowed_(graph.size()) {
  for (NodeId id = 0; id < graph.size(); ++id) values_[id] = Interval::point(graph[id].value);
  for (const NodeId id : graph.reachable(outputs, uses::state | uses::parameter)) {
    const Node node = graph[id];
    varies_[id] = static_cast<char>(!graph.is_constant(id));
    if (!is_arithmetic(node.op)) {
      (node.op == Op::read ? reads_ : parameters_).emplace_back(id, node.index);
      continue;
    }
    Step step{node.op, id, node.args[0], arity(node.op) == 2 ? node.args[1] : Graph::zero};
    if (const Node divisor = graph[step.b]; step.op == Op::divide && divisor.op == Op::add) {
      if (divisor.args[0] == step.a) step.rest = divisor.args[1];
      if (divisor.args[1] == step.a) step.rest = divisor.args[0];
    }
    (graph.is_constant(id) ? constant_steps_ : steps_).push_back(step);
  }
}

bool IntervalProgram::bind(const Box& constants) {
  for (const auto& [id, index] : parameters_) values_[id] = constants[index];
  for (const Step& step : constant_steps_)
    values_[step.result] = enclose(step.op, values_[step.a], values_[step.b]);
  for (NodeId id = 0; id < count(values_); ++id) {
    if (varies_[id] == 0 && !values_[id].is_bounded()) return false;
  }
  return true;
}

void IntervalProgram::evaluate(const Box& box) {
  for (const auto& [id, state] : reads_) values_[id] = box[state];
  for (const auto& [op, result, a, b, rest] : steps_) {
    Interval& value = values_[result] = enclose(op, values_[a], values_[b]);
    // u / (u + v) is 1 - v / (u + v), which stays bounded as u grows.
    if (rest != no_node && !value.is_empty())
      value = intersection(value, Interval::point(1) - values_[rest] / values_[b]);
  }
}

void IntervalProgram::gradient(NodeId output, std::span<Interval> slopes) {
  adjoints_[output] = Interval::point(1);
  for (int k = count(steps_) - 1; k >= 0; --k) {
    const auto [op, result, a, b, rest] = steps_[k];
    const Interval adjoint = std::exchange(adjoints_[result], {});
    if (adjoint.is_zero()) continue;
    const auto [by_a, by_b] = enclose_slopes(op, values_[a], values_[b], values_[result]);
    if (varies_[a] != 0) adjoints_[a] = adjoints_[a] + adjoint * by_a;
    if (varies_[b] != 0) adjoints_[b] = adjoints_[b] + adjoint * by_b;
  }
  std::ranges::fill(slopes, Interval{});
  for (const auto& [id, state] : reads_) slopes[state] = std::exchange(adjoints_[id], {});
}

bool IntervalProgram::narrow(NodeId id, Interval to) {
  const Interval narrowed = intersection(values_[id], to);
  if (varies_[id] != 0 && narrowed != values_[id]) {
    values_[id] = narrowed;
    is_narrowed_[id] = 1;
  }
  return !narrowed.is_empty();
}

// A node comes after its arguments, so all its users have narrowed it when its turn comes.
bool IntervalProgram::contract(std::span<const NodeId> zeros, Box& box) {
  evaluate(box);
  std::ranges::fill(is_narrowed_, 0);
  for (const NodeId id : zeros) {
    if (!narrow(id, {})) return false;
  }
  for (int k = count(steps_) - 1; k >= 0; --k) {
    const auto [op, result, a, b, rest] = steps_[k];
    // The side of a gate that is not taken need not have a value.
    if (is_narrowed_[result] == 0 || op == Op::gate) continue;
    const auto [first, second] = narrow_arguments(op, values_[a], values_[b], values_[result]);
    if (!narrow(a, first) || !narrow(b, second)) return false;
  }
  for (const auto& [id, state] : reads_) box[state] = values_[id];
  return true;
}

}  // namespace orbitau::core
