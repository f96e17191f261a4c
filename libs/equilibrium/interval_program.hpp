// Expressions of SteadyFormulas on a box of states: their values, their derivatives, and the part
// of the box where they can be zero.
#pragma once

#include "equilibrium/interval.hpp"
#include "symbolic/graph.hpp"

namespace orbitau::core {

class IntervalProgram {
 public:
  IntervalProgram(const Graph& graph, std::span<const NodeId> outputs);

  /// The values of the graph's parameters. Returns whether all that follows from them is finite.
  bool bind(const Box& constants);
  /// The operations in one pass.
  [[nodiscard]] int size() const { return count(steps_) + count(reads_); }

  void evaluate(const Box& box);
  /// These two take an output, and follow `evaluate`. The value is empty where there is none.
  [[nodiscard]] Interval value(NodeId output) const { return values_[output]; }
  /// Unbounded where the output may not be continuous.
  void gradient(NodeId output, std::span<Interval> slopes);

  /// Narrows the box and keeps the common zeros of these outputs, by a pass forward and one back.
  /// Returns false if there are none.
  bool contract(std::span<const NodeId> zeros, Box& box);

 private:
  struct Step {
    Op op = Op::add;
    NodeId result = no_node;
    NodeId a = no_node;
    NodeId b = no_node;
    /// v, in a fraction u / (u + v).
    NodeId rest = no_node;
  };

  bool narrow(NodeId id, Interval to);

  std::vector<Step> steps_, constant_steps_;
  /// Each node with its state, or its parameter.
  std::vector<std::pair<NodeId, int>> reads_, parameters_;
  /// By node.
  Box values_, adjoints_;
  std::vector<char> varies_, is_narrowed_;
};

}  // namespace orbitau::core
