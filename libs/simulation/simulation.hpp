// The initial value problem by the method of steps. The stepper sees a renewal state x as the slope
// of its own integral over the step, so one error control serves both kinds of state. A step that
// reads its own inside (a short delay, or an integral up to the present) is repeated until it
// settles.
#pragma once

#include "model/system.hpp"
#include "simulation/record.hpp"
#include "simulation/stepper.hpp"

namespace orbitau::core {

class Simulation final : private Trajectory {
 public:
  /// `tolerance` is the relative error of a step.
  Simulation(System& system, double tolerance);

  /// Takes one step, to `until` at most. Throws NoResult, with the equation and the time, if the
  /// solution blows up or leaves the domain of a function.
  void step(double until);

  [[nodiscard]] double time() const { return now_.time; }
  [[nodiscard]] long steps() const { return steps_; }
  /// The evaluations of one equation, plus the pieces that integrals have covered.
  [[nodiscard]] long work() const { return work_; }
  [[nodiscard]] const Record& record() const { return record_; }
  /// Of a state, since t = 0.
  [[nodiscard]] Range range(int state) const { return ranges_[state]; }
  /// Keeps what the delays still need.
  void forget_before(double time);

 private:
  void read(View times, std::span<const Request> requests) override;
  void cover(double from, double to, Vector& boundaries) const override;
  [[nodiscard]] int quadrature_points() const override { return 4; }

  void right_side(const Vector& state, Vector& slope, double time);
  [[nodiscard]] double first_step();
  double next_stop();
  /// Appends the step to the record, and returns its error over the tolerance.
  double attempt(double end);
  void sample_step();
  [[nodiscard]] double size_of(int state) const;
  void accept();
  [[noreturn]] void report_failure();
  [[nodiscard]] bool is_renewal(int state) const {
    return system_.kind(state) == StateKind::renewal;
  }

  System& system_;
  double tolerance_;
  Vector delays_;
  Program program_;
  Stepper stepper_;
  Stepper::RightSide right_side_;
  Record record_;
  bool has_renewal_ = false;

  Stepper::Point now_, next_;
  double time_unit_ = 0;
  double wanted_step_ = 0;
  long steps_ = 0;
  mutable long work_ = 0;
  int forced_steps_ = 0;
  /// Times at which the solution is not smooth, descending; those of the breaks come period by
  /// period.
  Vector stops_;
  long listed_periods_ = 0;
  bool slope_is_stale_ = true;
  std::vector<Range> ranges_;
  /// Errors below tolerance * floor do not count. It is zero while a state keeps its sign.
  Vector floors_;
  /// The largest recent change within a step.
  Vector motions_;
  int worst_state_ = 0;

  // The evaluation in hand.
  double stage_time_ = 0;
  Vector stage_;
  bool read_inside_step_ = false;
  bool read_renewal_now_ = false;
  int piece_ = 0;
  std::string fault_;
  Vector error_, values_, earlier_values_, node_state_, node_slope_;
};

}  // namespace orbitau::core
