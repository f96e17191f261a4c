#pragma once

#include "symbolic/constants.hpp"
#include "symbolic/tails.hpp"

namespace orbitau::core {

struct LagIntegral {
  /// no_node if the states are not all read at the same pace.
  NodeId value = no_node;
  NodeId width = no_node;
  /// Of an integral to infinity. Its nodes are no_node if the decay is not known.
  Tail tail;
  std::vector<NodeId> shortest_delays;
};

/// The integral of `body` over a variable from `low` to `high`, in the one form that the numerics
/// know: over an ascending lag, and cut at the kinks of the kernel so that each part is smooth.
/// The parameters' defaults decide which limit is the nearer one. An infinite `high` is a number.
LagIntegral to_lag_integral(Graph& graph, Constants& defaults, NodeId body, NodeId variable,
                            NodeId low, NodeId high);

}  // namespace orbitau::core
