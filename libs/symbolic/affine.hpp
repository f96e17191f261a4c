#pragma once

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// per_time * t + per_symbol * symbol + rest, where the three parts hold neither, nor a state.
struct Affine {
  NodeId per_time = Graph::zero;
  NodeId per_symbol = Graph::zero;
  NodeId rest = Graph::zero;
};

/// Which subexpressions of a root are affine in t and in one more symbol: the lag or a variable.
class AffineForms {
 public:
  AffineForms(Graph& graph, NodeId root, NodeId symbol = Graph::lag);

  [[nodiscard]] std::optional<Affine> of(NodeId id) const;

 private:
  std::optional<Affine> combine(NodeId id);

  Graph& graph_;
  NodeId symbol_;
  uses::Set moving_;
  std::unordered_map<NodeId, Affine> forms_;
};

/// A node as factor * symbol + rest. The symbol is t, the lag or a variable.
struct LinearPart {
  NodeId factor = Graph::zero;
  NodeId rest = Graph::zero;
};

/// Takes out of a node what is plainly linear in the symbol. The rest may still hold it. A factor
/// of t is a constant, and the others are free of their symbol.
LinearPart linear_part(Graph& graph, NodeId root, NodeId symbol);

}  // namespace orbitau::core
