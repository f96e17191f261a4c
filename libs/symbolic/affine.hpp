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

}  // namespace orbitau::core
