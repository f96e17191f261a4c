#include "symbolic/graph.hpp"

#include <bit>
#include <unordered_set>

#include "support/limits.hpp"

namespace orbitau::core {

std::size_t Graph::Identity::operator()(const Node& node) const {
  auto hash = std::bit_cast<std::uint64_t>(node.value);
  const auto mix = [&hash](int part) {
    hash = (hash ^ (hash >> 29U) ^ static_cast<std::uint32_t>(part)) * 0x9E3779B97F4A7C15U;
  };
  mix(static_cast<int>(node.op));
  mix(node.index);
  for (const NodeId arg : node.args) mix(arg);
  return hash;
}

bool Graph::Identity::operator()(const Node& a, const Node& b) const {
  return a.op == b.op && a.index == b.index && a.args == b.args &&
         std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value);
}

Graph::Graph() {
  number(0);
  number(1);
  make(Node{.op = Op::time});
  make(Node{.op = Op::lag});
}

uses::Set Graph::uses_of(const Node& node) const {
  uses::Set set = 0;
  for (const NodeId arg : node.args) set |= arg == no_node ? 0 : uses_[arg];
  if (has_kink(node.op) && (set & uses::varying) != 0) set |= uses::kink;
  if (has_kink(node.op) && (set & uses::state) != 0) set |= uses::state_kink;
  if (is_read(node.op)) return set | uses::state;
  if (is_scan(node.op)) return set | uses::state | uses::lag | uses::scan;
  if (is_integral(node.op)) return set & ~(uses::lag | uses::scan);
  switch (node.op) {
    case Op::horizon:
    case Op::decay_rate:
    case Op::parameter: return uses::parameter;
    case Op::time: return uses::time;
    case Op::lag: return uses::lag;
    case Op::variable: return uses::variable(node.index);
    case Op::root: return set & ~uses::variable(node.index);
    default: return set;
  }
}

NodeId Graph::simplify_sum(Op op, NodeId a, NodeId b) {
  const bool adds = op == Op::add;
  if (b == zero) return a;
  if (a == zero) return adds ? b : negate(b);
  if (!adds && a == b) return zero;
  if (nodes_[b].op == Op::negate) return make(adds ? Op::subtract : Op::add, a, nodes_[b].args[0]);
  if (adds && nodes_[a].op == Op::negate) return subtract(b, nodes_[a].args[0]);
  return no_node;
}

NodeId Graph::simplify_product(Op op, NodeId a, NodeId b) {
  if (b == one) return a;
  if (a == zero) return zero;
  if (equals(b, -1)) return negate(a);
  if (nodes_[a].op == Op::negate) return negate(make(op, nodes_[a].args[0], b));
  if (nodes_[b].op == Op::negate) return negate(make(op, a, nodes_[b].args[0]));
  if (op == Op::divide) return a == b && is_constant(a) ? one : no_node;
  if (a == one) return b;
  if (b == zero) return zero;
  if (equals(a, -1)) return negate(b);
  return no_node;
}

NodeId Graph::simplify(const Node& node) {
  const auto [a, b, c, d] = node.args;
  if (node.op == Op::number) return node.value == 0 && !nodes_.empty() ? zero : no_node;
  if (is_integral(node.op) && (a == zero || b == c)) return zero;
  if (node.op == Op::integral && !depends(a, uses::lag)) return multiply(a, subtract(c, b));
  if (!is_arithmetic(node.op)) return no_node;
  if (nodes_[a].op == Op::number && (b == no_node || nodes_[b].op == Op::number)) {
    return number(apply(node.op, nodes_[a].value, b == no_node ? 0.0 : nodes_[b].value));
  }
  switch (node.op) {
    case Op::add:
    case Op::subtract: return simplify_sum(node.op, a, b);
    case Op::multiply:
    case Op::gate:
    case Op::divide: return simplify_product(node.op, a, b);
    case Op::power: return b == one ? a : b == zero ? one : no_node;
    case Op::negate: return nodes_[a].op == Op::negate ? nodes_[a].args[0] : no_node;
    default: return no_node;
  }
}

NodeId Graph::make(Node node) {
  if (const NodeId simpler = simplify(node); simpler != no_node) return simpler;
  if (node.op == Op::add || node.op == Op::multiply) {
    Node swapped = node;
    std::swap(swapped.args[0], swapped.args[1]);
    if (const auto found = known_.find(swapped); found != known_.end()) return found->second;
  }
  if (const auto found = known_.find(node); found != known_.end()) return found->second;
  limits::require(size() + 1, limits::graph_nodes, "the size of the expression graph");
  known_.emplace(node, size());
  uses_.push_back(uses_of(node));
  nodes_.push_back(node);
  return size() - 1;
}

std::vector<NodeId> Graph::reachable(std::span<const NodeId> roots, uses::Set on,
                                     bool arithmetic_only) const {
  std::vector<NodeId> found;
  std::unordered_set<NodeId> seen;
  const auto visit = [&](NodeId id) {
    if (id != no_node && depends(id, on) && seen.insert(id).second) found.push_back(id);
  };
  for (const NodeId root : roots) visit(root);
  for (std::size_t next = 0; next < found.size();) {
    const Node& node = nodes_[found[next++]];
    if (arithmetic_only && !is_arithmetic(node.op)) continue;
    for (const NodeId arg : node.args) visit(arg);
  }
  std::ranges::sort(found);
  return found;
}

NodeId Graph::rewrite(NodeId root, uses::Set on, const Rule& rule) {
  std::unordered_map<NodeId, NodeId> rebuilt;
  for (const NodeId id : reachable(root, on)) {
    Node node = nodes_[id];
    for (NodeId& arg : node.args) {
      if (const auto found = rebuilt.find(arg); found != rebuilt.end()) arg = found->second;
    }
    const NodeId replacement = rule(id, node);
    rebuilt[id] = replacement == no_node ? make(node) : replacement;
  }
  return rebuilt.empty() ? root : rebuilt[root];
}

NodeId Graph::substitute(NodeId root, NodeId symbol, NodeId value) {
  return rewrite(root, uses_[symbol], [&](NodeId id, const Node& node) {
    if (symbol == lag && is_scan(node.op)) {
      return read(node.op == Op::scan ? Op::read : Op::read_slope, node.index,
                  add(value, node.args[0]));
    }
    return id == symbol ? value : no_node;
  });
}

}  // namespace orbitau::core
