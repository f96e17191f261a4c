// The periodic boundary value problem: Newton's method on the collocation equations, and the
// tangents of their solutions.
#pragma once

#include "algebra/newton.hpp"
#include "orbit/collocation_equations.hpp"

namespace orbitau::core {

class Collocation final : private NonlinearProblem {
 public:
  struct Options {
    /// The wanted relative error of Newton's method.
    double accuracy = 0;
    int most_steps = 16;
    bool line_search = false;
    const ArclengthCondition* arclength = nullptr;
  };
  struct Outcome {
    /// Empty after success.
    std::string failure;
    bool collapsed = false;
    int steps = 0;

    explicit operator bool() const { return failure.empty(); }
  };

  Collocation(System& system, Path path) : system_(system), equations_(system), solver_(path) {}

  /// Solves on the orbit's own mesh and degree. The system is at the orbit's parameters before and
  /// after, and a failure changes neither. A constant is a failure unless the model is forced.
  Outcome correct(PeriodicOrbit& orbit, const Options& options);

  struct TangentOptions {
    /// Lets the last Jacobian of a successful correct() or tangent() with this condition serve.
    bool same_jacobian = false;
    double accuracy = 1e-5;
    /// Asks for the direction that leaves the second hyperplane and stays in the first.
    bool second = false;
  };
  /// The direction in which solutions leave the condition's hyperplane, with normal . direction
  /// = 1.
  std::optional<Variation> tangent(const PeriodicOrbit& orbit, const ArclengthCondition& arclength,
                                   const TangentOptions& options);
  /// At a branch point, the direction within the hyperplane in which the equations are singular.
  /// It is the response to a disturbance of the states by these sizes.
  std::optional<Variation> null_direction(const PeriodicOrbit& orbit,
                                          const ArclengthCondition& arclength, View sizes);

  [[nodiscard]] PeriodicSolver::Counts counts() const { return solver_.counts(); }

 private:
  bool residual(View unknowns, Span values) override {
    return equations_.residual(unknowns, values);
  }
  bool linearize(View unknowns) override;
  bool solve_linear(View right, Span step, double tolerance) override {
    return solver_.solve(right, step, tolerance);
  }

  /// Leaves its result in the equations.
  Outcome solve_once(const PeriodicOrbit& orbit, const Options& options);
  bool linearize_at(const PeriodicOrbit& orbit, const ArclengthCondition& arclength,
                    double accuracy);
  /// Solves with the right side in right_.
  std::optional<Variation> solve_for_direction(double accuracy);
  bool has_outgrown_weights();
  [[nodiscard]] bool has_collapsed() const;
  void finish();
  [[nodiscard]] std::string explain(const Newton::Summary& summary) const;

  System& system_;
  CollocationEquations equations_;
  Newton newton_;
  Sweep sweep_;
  PeriodicSolver solver_;
  bool has_jacobian_ = false;
  Vector unknowns_, right_;
};

}  // namespace orbitau::core
