#pragma once

#include "linear/linear_equation.hpp"
#include "symbolic/kernel_factors.hpp"

namespace orbitau::core {

/// A model's right-hand sides, differentiated by the states, around an orbit.
class Linearization final : public LinearEquation {
 public:
  /// The symbolic form of a term: its coefficient times a read, or times an integral that has the
  /// kernel in the place of the integrand.
  struct Term {
    NodeId coefficient = no_node;
    NodeId delay = no_node;
  };
  struct Integral {
    Node form;
    NodeId offset = no_node;
  };

  /// `right_sides` have their integrals separated already.
  Linearization(Graph& graph, Constants& constants, std::span<const NodeId> right_sides,
                std::vector<StateKind> kinds);

  /// Takes the present parameters. The orbit has to outlive the use.
  void center_on(const PeriodicOrbit& orbit);

  [[nodiscard]] const EquationShape& shape() const override { return shape_; }
  void coefficients(View times, Span rows) override {
    coefficients_->run(trajectory_, times, rows);
  }
  void kernel(int integral, View times, View lags, Span values) override;

  /// In the order of the shape: the point terms, then the integral terms.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<Integral>& integrals() const { return integrals_; }
  /// Whether no coefficient depends on the states.
  [[nodiscard]] bool is_state_free() const { return state_free_; }

 private:
  void add_equation(Graph& graph, int equation, NodeId right_side,
                    std::vector<Term>& integral_terms);
  int integral_index(NodeId integral, const Node& form, const Node& read);

  Constants& constants_;
  EquationShape shape_;
  std::vector<Term> terms_;
  std::vector<Integral> integrals_;
  std::vector<NodeId> integral_sources_;
  bool state_free_ = true;
  std::optional<Program> coefficients_;
  std::vector<Program> kernels_;
  std::vector<KernelFactors> factors_;
  PeriodicTrajectory trajectory_;
  Vector shifted_;
};

}  // namespace orbitau::core
