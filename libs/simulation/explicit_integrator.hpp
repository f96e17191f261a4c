// Dormand-Prince steps. The stepper sees a renewal state x as the slope of its own integral over
// the step, so one error control serves both kinds of state. A step that reads its own inside (a
// short delay, or an integral up to the present) is repeated until it settles.
//
// The last two stages share their time, so h |f(y) - f(z)| / |y - z| between them estimates h times
// the fastest rate. Steps of 1 or more do not resolve that mode: it only limits their stability.
#pragma once

#include "simulation/integrator.hpp"
#include "simulation/stepper.hpp"

namespace orbitau::core {

class ExplicitIntegrator final : public Integrator {
 public:
  explicit ExplicitIntegrator(Progress& progress);

  void restart() override { is_stale_ = true; }
  bool step(double until) override;
  [[nodiscard]] bool is_outclassed() const override;
  void forget_stiffness() { stiffness_ = 0; }

  /// The state whose error was the largest in the last attempt.
  [[nodiscard]] int worst_state() const { return worst_state_; }

 private:
  void right_side(const Vector& state, Vector& slope, double time);
  void sample_step();
  /// Appends the step to the record, and returns its error over the tolerance.
  double attempt(double end);
  [[nodiscard]] double size_of(int state) const;
  /// h times the fastest rate.
  [[nodiscard]] double scaled_rate() const;
  /// Whether the last attempt was long against the rates of the exact Jacobian.
  bool is_unstable();
  void accept();

  Progress& progress_;
  Stepper stepper_;
  Stepper::RightSide right_side_;
  bool has_renewal_ = false;
  double shortest_delay_ = infinity;

  Stepper::Point now_, next_;
  /// The last stage but one.
  Stepper::Point twin_;
  bool is_stale_ = true;
  double wanted_step_;
  int forced_steps_ = 0;
  int worst_state_ = 0;
  int stages_taken_ = 0;
  /// About the number of recent steps that stability has limited.
  double stiffness_ = 0;
  Vector stage_, error_, values_, earlier_values_, node_state_, node_slope_;
};

}  // namespace orbitau::core
