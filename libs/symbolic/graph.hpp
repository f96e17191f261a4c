// Expressions as a graph in which equal subexpressions are one node. A node's arguments have lower
// numbers than the node, so every pass is a loop, however deep the expression.
#pragma once

#include <array>
#include <functional>
#include <unordered_map>

#include "algebra/vectors.hpp"
#include "symbolic/operations.hpp"

namespace orbitau::core {

using NodeId = int;
constexpr NodeId no_node = -1;

/// What a node depends on.
namespace uses {
using Set = std::uint32_t;
constexpr Set time = 1U;
constexpr Set state = 2U;
constexpr Set lag = 4U;
constexpr Set scan = 8U;
constexpr Set parameter = 16U;
/// A kink or a jump in something that varies with time, and in something that holds a state.
constexpr Set kink = 32U;
constexpr Set state_kink = 64U;
constexpr Set variable(int index) { return 256U << static_cast<unsigned>(index); }
constexpr Set any_variable = ~255U;
constexpr Set varying = time | state | lag | any_variable;
}  // namespace uses

struct Node {
  Op op = Op::number;
  /// The parameter, the state, the variable, or a convolution's power.
  int index = 0;
  std::array<NodeId, 4> args{no_node, no_node, no_node, no_node};
  double value = 0;
};

class Graph {
 public:
  static constexpr NodeId zero = 0;
  static constexpr NodeId one = 1;
  static constexpr NodeId time = 2;
  static constexpr NodeId lag = 3;

  Graph();

  [[nodiscard]] int size() const { return count(nodes_); }
  /// A copy, since making a node may move the others.
  [[nodiscard]] Node operator[](NodeId id) const { return nodes_[id]; }
  [[nodiscard]] bool depends(NodeId id, uses::Set on) const { return (uses_[id] & on) != 0; }
  /// Whether the parameters alone fix the value.
  [[nodiscard]] bool is_constant(NodeId id) const { return !depends(id, uses::varying); }

  /// Folds numbers and drops neutral elements.
  NodeId make(Node node);
  NodeId make(Op op, NodeId a, NodeId b = no_node) { return make(op, 0, a, b); }
  NodeId make(Op op, int index, NodeId a, NodeId b, NodeId c = no_node, NodeId d = no_node) {
    return make(Node{.op = op, .index = index, .args = {a, b, c, d}});
  }
  NodeId number(double value) { return make(Node{.value = value}); }
  NodeId variable(int index) { return make(Op::variable, index, no_node, no_node); }
  NodeId read(Op op, int state, NodeId delay) { return make(op, state, delay, no_node); }
  NodeId integral(NodeId integrand, NodeId near, NodeId far) {
    return make(Op::integral, 0, integrand, near, far);
  }
  NodeId add(NodeId a, NodeId b) { return make(Op::add, a, b); }
  NodeId subtract(NodeId a, NodeId b) { return make(Op::subtract, a, b); }
  NodeId multiply(NodeId a, NodeId b) { return make(Op::multiply, a, b); }
  NodeId divide(NodeId a, NodeId b) { return make(Op::divide, a, b); }
  NodeId negate(NodeId a) { return make(Op::negate, a); }

  /// In ascending order, the nodes that depend on something in `on` and can be reached from the
  /// roots through such nodes. With `arithmetic_only`, reads and integrals are not entered.
  [[nodiscard]] std::vector<NodeId> reachable(std::span<const NodeId> roots, uses::Set on,
                                              bool arithmetic_only = false) const;
  [[nodiscard]] std::vector<NodeId> reachable(NodeId root, uses::Set on,
                                              bool arithmetic_only = false) const {
    return reachable(std::span(&root, 1), on, arithmetic_only);
  }

  /// Rebuilds the reachable nodes from the bottom up. rule(id, node with rebuilt arguments) gives
  /// a node's replacement, or no_node to make it as it is.
  using Rule = std::function<NodeId(NodeId, const Node&)>;
  NodeId rewrite(NodeId root, uses::Set on, const Rule& rule);
  /// Puts a value for the lag or for a variable.
  NodeId substitute(NodeId root, NodeId symbol, NodeId value);

 private:
  struct Identity {
    std::size_t operator()(const Node& node) const;
    bool operator()(const Node& a, const Node& b) const;
  };

  NodeId simplify(const Node& node);
  NodeId simplify_sum(Op op, NodeId a, NodeId b);
  NodeId simplify_product(Op op, NodeId a, NodeId b);
  [[nodiscard]] uses::Set uses_of(const Node& node) const;
  [[nodiscard]] bool equals(NodeId id, double value) const {
    return nodes_[id].op == Op::number && nodes_[id].value == value;
  }

  std::vector<Node> nodes_;
  std::vector<uses::Set> uses_;
  std::unordered_map<Node, NodeId, Identity, Identity> known_;
};

}  // namespace orbitau::core
