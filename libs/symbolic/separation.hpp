#pragma once

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// Rewrites each integral whose integrand is a short sum of products
///   (a function of t) * lag^k * exp(-decay * lag) * (a function of t - lag and the states then)
/// as a sum of convolutions, which cost O(1) for each time. Other integrals stay.
NodeId separate_integrals(Graph& graph, NodeId root);

}  // namespace orbitau::core
