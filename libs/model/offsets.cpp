#include "model/offsets.hpp"

namespace orbitau::core {
namespace {

bool reads_value(const Node& node) { return node.op == Op::read || node.op == Op::scan; }

/// The c for which a node is +-(its argument - c), if c is a constant that no branch varies. Else
/// 0.
double offset_in(System& system, const Node& node, int argument) {
  if (node.op != Op::add && node.op != Op::subtract) return 0;
  const Model& model = system.model();
  const NodeId other = node.args[1 - argument];
  if (!model.graph.is_constant(other)) return 0;
  for (const NodeId id : model.graph.reachable(other, uses::parameter)) {
    const Node part = model.graph[id];
    if (part.op == Op::parameter && std::ranges::count(model.varied, part.index) > 0) return 0;
  }
  return node.op == Op::add ? -system.value(other) : system.value(other);
}

Vector common_offsets(System& system) {
  const Model& model = system.model();
  Vector offsets(system.states(), not_a_number);
  const auto note = [&offsets](int state, double offset) {
    offsets[state] = std::isnan(offsets[state]) || offsets[state] == offset ? offset : 0;
  };
  std::vector<NodeId> roots = model.right_sides();
  for (const ConservedQuantity& law : model.conserved) roots.push_back(law.quantity);
  for (const NodeId root : roots) {
    if (reads_value(model.graph[root])) note(model.graph[root].index, 0);
  }
  for (const NodeId id : model.graph.reachable(roots, uses::state)) {
    const Node node = model.graph[id];
    for (int k = 0; k < count(node.args); ++k) {
      if (node.args[k] != no_node && reads_value(model.graph[node.args[k]]))
        note(model.graph[node.args[k]].index, offset_in(system, node, k));
    }
  }
  for (int i = 0; i < system.states(); ++i) {
    const State& state = model.states[i];
    const bool may_move = state.kind == StateKind::differential && !state.is_angle();
    if (!may_move || !std::isfinite(offsets[i])) offsets[i] = 0;
  }
  return offsets;
}

}  // namespace

std::unique_ptr<System> without_offsets(System& system) {
  const Vector offsets = common_offsets(system);
  if (largest_magnitude(offsets) == 0) return nullptr;
  auto model = std::make_shared<Model>(system.model());
  Graph& graph = model->graph;
  const Graph& old = system.model().graph;
  const auto is_moved = [&](NodeId id) {
    return reads_value(old[id]) && offsets[old[id].index] != 0;
  };
  const auto rewritten = [&](NodeId root) {
    return graph.rewrite(root, uses::state, [&](NodeId id, const Node& node) {
      if (node.op != Op::add && node.op != Op::subtract) return no_node;
      if (is_moved(old[id].args[0])) return node.args[0];
      if (!is_moved(old[id].args[1])) return no_node;
      return node.op == Op::add ? node.args[1] : graph.negate(node.args[1]);
    });
  };
  for (int i = 0; i < system.states(); ++i) {
    State& state = model->states[i];
    state.offset = offsets[i];
    state.right_side = rewritten(state.right_side);
    for (NodeId* value : {&state.history, &state.initial, &state.equilibrium}) {
      if (*value != no_node) *value = graph.subtract(*value, graph.number(offsets[i]));
    }
  }
  for (ConservedQuantity& law : model->conserved) law.quantity = rewritten(law.quantity);
  for (const auto& [delay, place] : system.model().delay_offsets)
    model->delay_offsets.emplace(rewritten(delay), place);
  return std::make_unique<System>(std::move(model), system.settings());
}

}  // namespace orbitau::core
