// Algebra that prepares equations for intervals, which overestimate wherever a term comes twice.
// Both functions take the graph of SteadyFormulas.
#pragma once

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// Distinct expressions, one of which is zero wherever this one is. Some may be constants. Like
/// terms are collected, and a factor that all terms share is taken out.
std::vector<NodeId> factors_of(Graph& graph, NodeId expression);

/// Combinations of two equations in which a nonlinear term cancels, as a reaction's rate does
/// between what it consumes and what it makes. They are zero wherever the equations are.
std::vector<NodeId> eliminations_of(Graph& graph, std::span<const NodeId> equations);

}  // namespace orbitau::core
