// What XPPAUT's expressions have beyond ours, written with our operations. True is 1, false is 0.
#pragma once

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// A comparison, & or |.
NodeId xppaut_operator(Graph& graph, std::string_view sign, NodeId a, NodeId b);

/// Zero if there is no such function.
int xppaut_arity(std::string_view name);
NodeId xppaut_function(Graph& graph, std::string_view name, std::span<const NodeId> arguments);
bool is_unsupported_xppaut_function(std::string_view name);

}  // namespace orbitau::core
