// The delays of a model: those of its reads, and the limits of its integrals.
#pragma once

#include "model/model.hpp"
#include "symbolic/program.hpp"

namespace orbitau::core {

class Delays {
 public:
  struct Delay {
    NodeId node = no_node;
    int equation = 0;
    /// Whether a renewal equation reads a renewal state with it, which smooths no jump.
    bool is_neutral = false;
  };

  Delays(const Model& model, Graph& graph, Constants& constants);

  /// Without the horizons of infinite delays.
  [[nodiscard]] const std::vector<Delay>& fixed() const { return fixed_; }
  /// Those that depend on time or on the states, inner ones first.
  [[nodiscard]] const std::vector<Delay>& varying() const { return varying_; }
  /// One row for each of those.
  void evaluate(Trajectory& trajectory, View times, Span rows) {
    program_->run(trajectory, times, rows);
  }

  /// Varying delays count as they are while the states rest at their values for t = 0.
  double longest();

  /// Names a delay that is negative or too long at this time, with its place; or gives "".
  std::string complaint(Trajectory& trajectory, double time);

 private:
  void add(const Graph& graph, Delay delay);

  const Model& model_;
  Constants& constants_;
  std::vector<Delay> fixed_, varying_;
  std::vector<NodeId> horizons_;
  std::optional<Program> program_;
  std::vector<NodeId> initial_values_;
  double longest_ = 0;
  long longest_version_ = -1;
};

}  // namespace orbitau::core
