// CVODE's steps, for stiff models. A renewal equation x = f becomes e x' = f - x, with e far below
// any step. Backward differentiation then solves x = f at the step's end, and controls x's error.
#pragma once

#include "simulation/integrator.hpp"

namespace orbitau::core {

class ImplicitIntegrator final : public Integrator, private StiffProblem {
 public:
  explicit ImplicitIntegrator(Progress& progress);

  void restart() override { is_stale_ = true; }
  bool step(double until) override;
  [[nodiscard]] bool is_outclassed() const override;

 private:
  void slope(double time, View state, Span slope) override;
  void jacobian(double time, View state, std::vector<SparseLu::Entry>& entries) override;
  void allowed_errors(View state, Span errors) override;

  void start(double until);

  Progress& progress_;
  Bdf bdf_;
  /// 1 / e.
  double renewal_rate_;
  bool is_stale_ = true;
  double fastest_rate_ = 0;
  /// Where all states start from zero, how far they move within a rounding of the time.
  double first_motion_ = 0;
  /// Steps in a row that an explicit method could have taken too.
  int easy_steps_ = 0;
  Vector values_;
};

}  // namespace orbitau::core
