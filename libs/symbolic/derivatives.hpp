// Exact symbolic derivatives. The limits of integrals follow Leibniz's rule, a delay brings in the
// state's slope, and a root follows the implicit function theorem.
#pragma once

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// By a variable, by a parameter, or by t where there are no states. A parameter whose entry in
/// `follows_default` is set varies as its default does.
std::vector<NodeId> differentiate(Graph& graph, std::span<const NodeId> roots, NodeId by,
                                  const std::vector<bool>& follows_default = {});

/// By the logarithm of the period, when time and the states are stretched together and the delays
/// stay: y(t) = u(t / period) for a fixed u and a fixed t / period.
std::vector<NodeId> differentiate_stretch(Graph& graph, std::span<const NodeId> roots);

/// Along a change of the states, and of t. change(id) is that of t, of a read or of a scan, at a
/// fixed delay.
std::vector<NodeId> differentiate_along(Graph& graph, std::span<const NodeId> roots,
                                        const std::function<NodeId(NodeId)>& change);

struct Partial {
  NodeId by = no_node;
  NodeId value = no_node;
};

/// The nonzero derivatives by the reads, scans and integrals of states that an expression holds.
std::vector<Partial> state_gradient(Graph& graph, NodeId root);

/// The product of two factors of the chain rule.
NodeId chain(Graph& graph, NodeId a, NodeId b);

}  // namespace orbitau::core
