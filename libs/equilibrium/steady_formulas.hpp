// F(x) as formulas in the states alone. At a constant state every delay drops out, a slope is zero,
// and an integral whose integrand factors is a state part times the integral of a kernel.
#pragma once

#include "equilibrium/interval.hpp"
#include "model/model.hpp"
#include "symbolic/constants.hpp"

namespace orbitau::core {

class SteadyFormulas {
 public:
  explicit SteadyFormulas(const Model& model);
  SteadyFormulas(const SteadyFormulas&) = delete;
  SteadyFormulas& operator=(const SteadyFormulas&) = delete;

  /// Its leaves are reads and parameters. A parameter stands for one of the model's constants, so
  /// that algebra on the formulas rounds nothing.
  [[nodiscard]] Graph& graph() { return graph_; }
  /// Empty if the model has no such form, as where a kernel depends on a state.
  [[nodiscard]] const std::vector<NodeId>& equations() const { return equations_; }
  /// The values of the graph's parameters, at these of the model.
  [[nodiscard]] Box constants_at(View parameters);

 private:
  NodeId at_constant_states(NodeId right_side);
  NodeId leaf_for(NodeId constant);

  /// A copy of the model's graph, which gains the kernels' integrals.
  Graph source_;
  Constants values_{source_};
  /// For each of those, the integral of the kernel's absolute value.
  std::unordered_map<NodeId, NodeId> masses_;
  std::vector<NodeId> constants_;
  Graph graph_;
  std::vector<NodeId> equations_;
};

}  // namespace orbitau::core
