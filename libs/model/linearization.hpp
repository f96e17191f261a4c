#pragma once

#include "linear/linear_equation.hpp"
#include "model/delays.hpp"
#include "symbolic/kernel_factors.hpp"

namespace orbitau::core {

/// A model's right-hand sides, differentiated by the states, around an orbit. A read x(t - tau)
/// varies by dx(t - tau) - x'(t - tau) dtau, and an integral also with its limits, by Leibniz's
/// rule.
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
  Linearization(const Model& model, Graph& graph, Constants& constants,
                std::span<const NodeId> right_sides, Delays& delays);

  /// Takes the present parameters. The orbit has to outlive the use.
  void center_on(const PeriodicOrbit& orbit);

  [[nodiscard]] const EquationShape& shape() const override { return shape_; }
  void coefficients(View times, Span rows) override {
    coefficients_->run(trajectory_, times, rows);
  }
  void kernel(int integral, View times, View lags, Span values) override;
  void delays(int varying, View times, Span rows) override;
  [[nodiscard]] Invariants invariants() const override { return invariants_; }
  /// `gradients` is that of so many conserved quantities, or null. It follows this one's orbit.
  void set_invariants(std::span<const Rotation> rotations, Linearization* gradients,
                      int conserved) {
    invariants_ = {rotations, gradients, conserved};
    gradients_ = gradients;
  }

  /// In the order of the shape: the point terms, then the integral terms.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<Integral>& integrals() const { return integrals_; }
  /// Whether no coefficient depends on the states.
  [[nodiscard]] bool is_state_free() const { return state_free_; }

 private:
  void add_equation(Graph& graph, int equation, NodeId right_side,
                    std::vector<Term>& integral_terms);
  int integral_index(NodeId integral, const Node& form, const Node& read);

  int varying_index(const Graph& graph, const std::vector<NodeId>& nodes);
  void follow_delays(const PeriodicOrbit& orbit);

  /// A delay, or the limits of a window, that depend on time or on the states.
  struct Varying {
    std::vector<NodeId> nodes;
    Program values;
    /// Along the orbit: the hull, and whether they move at all.
    Range range{};
    bool moves = false;
  };

  Constants& constants_;
  Delays& delays_;
  NodeId tail_rate_;
  std::vector<Varying> varying_;
  std::vector<int> varying_of_term_, varying_of_integral_;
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
  Invariants invariants_;
  Linearization* gradients_ = nullptr;
};

}  // namespace orbitau::core
