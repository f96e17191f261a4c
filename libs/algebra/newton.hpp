#pragma once

#include <array>
#include <memory>

#include "algebra/vectors.hpp"

namespace orbitau::core {

class NonlinearProblem {
 public:
  NonlinearProblem() = default;
  NonlinearProblem(const NonlinearProblem&) = delete;
  NonlinearProblem& operator=(const NonlinearProblem&) = delete;
  virtual ~NonlinearProblem() = default;

  /// Each returns false if it cannot be done at this point.
  virtual bool residual(View unknowns, Span values) = 0;
  /// Follows a call of residual with the same unknowns.
  virtual bool linearize(View unknowns) = 0;
  /// Solves Jacobian * step = right, with a weighted residual of 2-norm at most `tolerance`.
  virtual bool solve_linear(View right, Span step, double tolerance) = 0;
};

/// Newton's method by KINSOL, with the exact Jacobian. The last step may reuse the one before.
class Newton {
 public:
  struct Options {
    /// Done when max |weight * residual| <= this,
    double residual_tolerance = 1e-12;
    /// or when the weighted correction is this small, or is rounding noise.
    double step_tolerance = 1e-10;
    int most_steps = 12;
    /// Without it, Newton gives up as soon as the residual stops falling.
    bool line_search = false;
    /// Leaves out the last residual where the corrections show that it will be small enough.
    bool stops_by_correction = false;
  };
  enum class Status { converged, diverged, singular, not_finite };
  struct Summary {
    Status status = Status::diverged;
    int steps = 0;
    double residual = infinity;
  };

  Newton();
  Newton(const Newton&) = delete;
  Newton& operator=(const Newton&) = delete;
  ~Newton();

  /// The same weights serve for the unknowns and for the residuals.
  Summary solve(NonlinearProblem& problem, Span unknowns, Span weights, const Options& options);

 private:
  class Kinsol;
  /// For the last few sizes, the latest first: a mesh and the finer one that checks it take turns.
  std::array<std::unique_ptr<Kinsol>, 3> solvers_;
};

}  // namespace orbitau::core
