// A barrier of x' = f is a level c with f = 0 wherever x(t) = c, whatever the past and the other
// states are: -1 in x' = -x(t - 1) (1 + x). No solution crosses it. One that comes close leaves at
// a time that depends on log |x - c|, so its errors have to be measured against that distance.
#pragma once

#include "symbolic/constants.hpp"

namespace orbitau::core {

/// The barriers of one state other than zero. They are zeros of f in x(t) at arbitrary values of
/// all else that f reads, which stay zeros at several other such values.
class Barriers {
 public:
  Barriers(const Graph& graph, Constants& constants, NodeId right_side, int state);

  /// At the present parameters. An equation that has none at first is not searched again.
  View levels();

 private:
  struct Step {
    Op op = Op::number;
    int a = 0;
    int b = 0;
  };

  void search();
  void set_leaves(double size);
  double slope_at(double level);
  double zero_from(double start);
  bool is_barrier(double level);

  Constants* constants_;
  long version_ = -1;
  /// Slot k holds a constant, then a leaf or the result of a step.
  std::vector<NodeId> constant_nodes_;
  std::vector<Step> steps_;
  Vector slots_;
  int own_slot_ = -1;
  Vector levels_;
};

}  // namespace orbitau::core
