// Where an integrand's window has to be cut for quadrature. The states that it scans are smooth on
// the pieces of their own mesh, so only its factors that depend on the lag without them count.
// A narrow feature of such a factor lies at a zero of one of its subexpressions, as a Gaussian's
// lies at the zero of lag - mean. Those zeros are the landmarks.
#pragma once

#include "symbolic/program.hpp"

namespace orbitau::core {

class KernelFactors {
 public:
  KernelFactors(const Graph& graph, Constants& constants, NodeId integrand);

  /// Window::cuts for the window's ends, valid from the time `from` to `to`.
  Vector cuts(const Window& window, Trajectory& trajectory, double from, double to);

 private:
  struct Group {
    Group(const Graph& graph, Constants& constants, const std::vector<NodeId>& nodes);
    /// The landmarks are moved towards the near end by `offset`.
    Vector cuts(const Window& window, Trajectory& trajectory, double time, double offset = 0);

    std::vector<NodeId> inner_nodes;
    int size;
    Program factors, inner;
  };

  Constants& constants_;
  /// The factors that depend on the lag alone, and those that change with time.
  std::optional<Group> fixed_, moving_;
  Vector fixed_cuts_;
  long fixed_version_ = -1;
};

}  // namespace orbitau::core
