#include "equilibrium/steady_formulas.hpp"

#include "symbolic/separation.hpp"

namespace orbitau::core {

SteadyFormulas::SteadyFormulas(const Model& model) : source_(model.graph) {
  std::vector<NodeId> residuals;
  for (int i = 0; i < count(model.states); ++i) {
    const State& state = model.states[i];
    const NodeId own =
        state.kind == StateKind::renewal ? source_.read(Op::read, i, Graph::zero) : Graph::zero;
    residuals.push_back(source_.subtract(at_constant_states(state.right_side), own));
  }
  std::unordered_map<NodeId, NodeId> copies{{no_node, no_node}};
  const auto copy_of = [&](NodeId id) { return copies.contains(id) ? copies[id] : leaf_for(id); };
  for (const NodeId id : source_.reachable(residuals, uses::varying, true)) {
    const Node node = source_[id];
    const auto [a, b, c, d] = node.args;
    if (node.op == Op::read) {
      copies[id] = graph_.read(Op::read, node.index, Graph::zero);
    } else if (!is_arithmetic(node.op)) {
      return;
    } else if (node.op == Op::multiply && a == b) {
      copies[id] = graph_.make(Op::power, copies[a], graph_.number(2));
    } else if (node.op == Op::power && source_[b].op == Op::number) {
      copies[id] = graph_.make(Op::power, copies[a], graph_.number(source_[b].value));
    } else {
      const NodeId first = copy_of(a);
      copies[id] = graph_.make(node.op, first, copy_of(b));
    }
  }
  for (const NodeId id : residuals) equations_.push_back(copy_of(id));
}

NodeId SteadyFormulas::at_constant_states(NodeId right_side) {
  Graph& g = source_;
  const NodeId now = g.substitute(tabulate_integrals(g, right_side), Graph::time, Graph::zero);
  return g.rewrite(now, uses::state, [&](NodeId /*id*/, const Node& node) {
    const auto [inner, near, far, shape] = node.args;
    if (node.op == Op::read || node.op == Op::scan)
      return g.read(Op::read, node.index, Graph::zero);
    if (node.op == Op::read_slope || node.op == Op::scan_slope) return Graph::zero;
    if (node.op != Op::convolution) return no_node;
    if (node.index != tabulated) return g.multiply(g.subtract(far, near), inner);
    const NodeId weight = g.integral(shape, near, far);
    masses_[weight] = g.integral(g.make(Op::abs, shape), near, far);
    return g.multiply(weight, inner);
  });
}

NodeId SteadyFormulas::leaf_for(NodeId constant) {
  if (constant == Graph::zero || constant == Graph::one) return constant;
  const int index = static_cast<int>(std::ranges::find(constants_, constant) - constants_.begin());
  if (index == count(constants_)) constants_.push_back(constant);
  return graph_.make(Op::parameter, index, no_node, no_node);
}

Box SteadyFormulas::constants_at(View parameters) {
  // Of a kernel's mass. The quadrature is good to a few roundings.
  constexpr double quadrature_error = 64 * epsilon;
  for (int k = 0; k < count(parameters); ++k) values_.set(k, parameters[k]);
  Box values;
  for (const NodeId id : constants_) {
    const double error =
        masses_.contains(id) ? quadrature_error * std::abs(values_(masses_[id])) : 0;
    values.push_back({values_(id) - error, values_(id) + error});
  }
  return values;
}

}  // namespace orbitau::core
