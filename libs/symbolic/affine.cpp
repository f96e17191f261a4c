#include "symbolic/affine.hpp"

namespace orbitau::core {

AffineForms::AffineForms(Graph& graph, NodeId root, NodeId symbol)
    : graph_(graph),
      symbol_(symbol),
      moving_(uses::time |
              (symbol == Graph::lag ? uses::lag : uses::variable(graph[symbol].index))) {
  for (const NodeId id : graph.reachable(root, moving_, true)) {
    if (const std::optional<Affine> form = combine(id)) forms_[id] = *form;
  }
}

std::optional<Affine> AffineForms::of(NodeId id) const {
  if (!graph_.depends(id, moving_ | uses::state)) return Affine{.rest = id};
  const auto found = forms_.find(id);
  return found == forms_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<Affine> AffineForms::combine(NodeId id) {
  if (id == Graph::time) return Affine{.per_time = Graph::one};
  if (id == symbol_) return Affine{.per_symbol = Graph::one};
  const Node node = graph_[id];
  if (!is_arithmetic(node.op)) return std::nullopt;
  const std::optional<Affine> a = of(node.args[0]);
  const std::optional<Affine> b = arity(node.op) == 2 ? of(node.args[1]) : Affine{};
  if (!a || !b) return std::nullopt;
  const auto partwise = [&](const Affine& x, const Affine& y) {
    return Affine{graph_.make(node.op, x.per_time, y.per_time),
                  graph_.make(node.op, x.per_symbol, y.per_symbol),
                  graph_.make(node.op, x.rest, y.rest)};
  };
  const auto is_still = [](const Affine& x) {
    return x.per_time == Graph::zero && x.per_symbol == Graph::zero;
  };
  const auto factor = [](NodeId x) { return Affine{x, x, x}; };
  if (node.op == Op::add || node.op == Op::subtract) return partwise(*a, *b);
  if (node.op == Op::negate) return partwise(*a, factor(no_node));
  const bool product = node.op == Op::multiply;
  if ((product || node.op == Op::divide) && is_still(*b)) return partwise(*a, factor(b->rest));
  if (product && is_still(*a)) return partwise(factor(a->rest), *b);
  return std::nullopt;
}

LinearPart linear_part(Graph& graph, NodeId root, NodeId symbol) {
  const uses::Set moving = symbol == Graph::time  ? uses::varying
                           : symbol == Graph::lag ? uses::lag
                                                  : uses::variable(graph[symbol].index);
  std::unordered_map<NodeId, LinearPart> parts{{symbol, {Graph::one, Graph::zero}}};
  const auto of = [&parts](NodeId id) {
    const auto found = parts.find(id);
    return found != parts.end() ? found->second : LinearPart{.rest = id};
  };
  for (const NodeId id : graph.reachable(root, moving, true)) {
    const Node node = graph[id];
    if (!is_arithmetic(node.op)) continue;
    LinearPart a = of(node.args[0]);
    LinearPart b = of(node.args[1]);
    if (a.factor == Graph::zero && b.factor == Graph::zero) continue;
    const bool product = node.op == Op::multiply;
    if (node.op == Op::negate ||
        ((product || node.op == Op::divide) && !graph.depends(node.args[1], moving))) {
      b.factor = b.rest;
    } else if (product && !graph.depends(node.args[0], moving)) {
      a.factor = a.rest;
    } else if (node.op != Op::add && node.op != Op::subtract) {
      continue;
    }
    parts[id] = {graph.make(node.op, a.factor, b.factor), graph.make(node.op, a.rest, b.rest)};
  }
  return of(root);
}

}  // namespace orbitau::core
