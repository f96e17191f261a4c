#pragma once

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// Rewrites each integral whose integrand is a short sum of products
///   (a function of t) * (a function of the lag) * (a function of t - lag and the states then)
/// as a sum of convolutions. Where the second is lag^k * exp(-decay * lag) they cost O(1) for each
/// time, and otherwise they are tabulated. Other integrals stay.
NodeId separate_integrals(Graph& graph, NodeId root);

/// The same with tables for all shapes, which gives the fewest terms. Integrands that hold the past
/// time itself stay, since a time stepper's steps need not resolve a function of it.
NodeId tabulate_integrals(Graph& graph, NodeId root);

}  // namespace orbitau::core
