// An integral to infinity is taken up to a horizon, beyond which its integrand no longer counts.
// States and time are bounded along an orbit, so the integrand is at most a constant times a sum of
// envelopes E(lag). Each is kept as its logarithm, which cannot underflow:
//   rate = the limit of -log E(lag) / lag,
//   horizon = the last lag at which (lag - near) E(lag) is a given share of its peak.
#pragma once

#include <optional>

#include "symbolic/graph.hpp"

namespace orbitau::core {

/// Constant nodes, the horizon as the largest and the rate as the least of all envelopes.
struct Tail {
  NodeId horizon = no_node;
  NodeId rate = no_node;
};

/// Nothing if the decay depends on the states or on time. `near` is a constant.
std::optional<Tail> tail_of(Graph& graph, NodeId integrand, NodeId near);

using LogEnvelope = std::function<double(double lag)>;

/// Zero unless the decay is at least exponential, and infinity if it is faster.
double decay_rate(const LogEnvelope& envelope);

double horizon(const LogEnvelope& envelope, double near, double share);

}  // namespace orbitau::core
