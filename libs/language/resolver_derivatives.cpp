// A state's lower derivatives are states. Its highest one stands for its equation's right side now,
// and for a renewal state with that right side in the past: x' = f, z = f, with z(t - tau) in f.
#include "language/resolver.hpp"
#include "support/limits.hpp"
#include "symbolic/derivatives.hpp"

namespace orbitau::core {

NodeId Resolver::right_side(const Definition& equation) {
  const auto [entry, added] = right_sides_.try_emplace(&equation, no_node);
  if (entry->second != no_node) return entry->second;
  if (!added) {
    source_.fail(equation.offset,
                 "{0}' is defined in terms of itself; solve the equations for the highest "
                 "derivatives, or bring all of {0}' to its left side",
                 equation.name);
  }
  const NodeId right = resolve(equation.value);
  return entry->second = equation.left ? solve_left_side(equation, right) : right;
}

NodeId Resolver::solve_left_side(const Definition& equation, NodeId right) {
  constexpr int beyond_nested_variables = 16;
  const std::string highest = equation.name + '\'';
  const NodeId unknown = graph_.variable(beyond_nested_variables);
  const NodeId left = resolve(*equation.left, Scope{{{highest, unknown}}, Graph::time});
  const NodeId factor = differentiate(graph_, std::span(&left, 1), unknown)[0];
  const bool has_jump = std::ranges::any_of(
      graph_.reachable(left, uses::variable(beyond_nested_variables)), [this](NodeId id) {
        return has_kink(graph_[id].op) ||
               !(is_arithmetic(graph_[id].op) || graph_[id].op == Op::variable);
      });
  if (graph_.depends(factor, uses::any_variable) || has_jump)
    source_.fail(equation.offset, "the left side has to be linear in {}", highest);
  if (graph_.is_constant(factor))
    model_.requirements.push_back({Requirement::Kind::nonzero_factor, factor, equation.offset});
  const NodeId rest = graph_.substitute(left, unknown, Graph::zero);
  return graph_.divide(graph_.subtract(right, rest), factor);
}

bool Resolver::is_highest_derivative(const std::string& name) const {
  return dialect_ == Dialect::orbitau && name.ends_with('\'') && !symbols_.contains(name);
}

NodeId Resolver::derivative_of_let(Symbol& let, int order, NodeId time, int offset) {
  const auto moves = [this](NodeId delay) {
    return graph_.depends(delay, uses::time | uses::state);
  };
  const auto is_beyond_rule = [&](NodeId id) {
    const Node& node = graph_[id];
    return node.op == Op::read ? node.index >= written_states_ || moves(node.args[0])
                               : is_read(node.op) || is_integral(node.op) || has_kink(node.op);
  };
  const auto change = [&](NodeId id) {
    if (id == Graph::time) return Graph::one;
    const Node read = graph_[id];
    return resolve_name(syntax_.equations[read.index].name + '\'', offset,
                        {{}, graph_.subtract(Graph::time, read.args[0])});
  };
  NodeId node = expand(let, {}, time, offset);
  for (int k = 0; k < order && !graph_.is_constant(node); ++k) {
    if (k == limits::derivative_order || moves(delay_of(time, offset)) ||
        std::ranges::any_of(graph_.reachable(node, uses::time | uses::state), is_beyond_rule)) {
      source_.fail(offset,
                   "{} is no state, and has this derivative only if it is a smooth function of t "
                   "and of states at fixed delays",
                   let.definition->name);
    }
    if (node = differentiate_along(graph_, std::span(&node, 1), change)[0]; k + 1 == order)
      return node;
  }
  return Graph::zero;
}

NodeId Resolver::read_highest_derivative(const std::string& name, NodeId time, int offset,
                                         const Scope& scope) {
  const std::string plain = name.substr(0, name.find('\''));
  if (const auto end = symbols_.find(plain);
      end != symbols_.end() && end->second.kind != Symbol::Kind::state &&
      end->second.definition->arguments.empty() && is_among_states(plain))
    return derivative_of_let(end->second, count(name) - count(plain), time, offset);
  const std::string lower = name.substr(0, name.size() - 1);
  const auto found = symbols_.find(lower);
  if (found == symbols_.end() || found->second.kind != Symbol::Kind::state ||
      found->second.definition->kind != StateKind::differential) {
    source_.fail(offset, "{} is not known: no equation has it, or a higher derivative, on its left",
                 name);
  }
  if (delay_of(time, offset) == Graph::zero) {
    for (const auto& [local, node] : scope.locals) {
      if (local == name) return node;
    }
    return right_side(*found->second.definition);
  }
  const int state = found->second.index;
  const auto place = std::ranges::find(neutral_states_, state) - neutral_states_.begin();
  if (place == count(neutral_states_)) neutral_states_.push_back(state);
  return read_state(written_states_ + static_cast<int>(place), time, offset);
}

}  // namespace orbitau::core
