// The model's equations within a step of a simulation. The present comes from the stepper, and the
// past from the record. A delay that is shorter than the step reads the step itself. For an
// explicit stepper that is the record's last piece, which it improves pass by pass. For an implicit
// one it is the predictor p, corrected linearly towards the unknown y at the step's end t:
//   y(s) = p(s) + (y - p(t)) (s - start) / (t - start).
#pragma once

#include <optional>

#include "algebra/bdf.hpp"
#include "simulation/history.hpp"
#include "simulation/panels.hpp"

namespace orbitau::core {

class Stages final : private Trajectory {
 public:
  Stages(System& system, const Record& record, History& history);

  /// Times are kept `inset` inside the step, so that a jump at either end counts with its inner
  /// side. The predictor is null for an explicit step.
  void enter_step(double start, double end, double inset, const Bdf* predictor);

  /// The right-hand sides at a value of all states.
  void evaluate(double time, View state, Span values);
  /// Appends their derivatives by that value. Entries that are not finite are left out.
  void jacobian(double time, View state, std::vector<SparseLu::Entry>& entries);
  /// The values of the delays that vary, at a time within the record. This leaves the step.
  Vector varying_delays(double time);

  Panels& panels() { return panels_; }
  /// Tells the panels of the record's pieces from this time on. This leaves the step.
  void find_kinks(double from);

  /// Whether an evaluation since enter_step has read the step's inside.
  [[nodiscard]] bool read_inside_step() const { return read_inside_step_; }
  /// Whether the last evaluation has read the present value of a renewal state.
  [[nodiscard]] bool read_renewal_now() const { return read_renewal_now_; }
  /// The first right-hand side without a finite value since forget_fault, and the cause; or "".
  [[nodiscard]] const std::string& fault() const { return fault_; }
  void forget_fault() { fault_.clear(); }
  /// The evaluations of one equation, plus the pieces that integrals have covered.
  [[nodiscard]] long work() const { return work_; }

 private:
  void read(View times, std::span<const Request> requests) override;
  void cover(double from, double to, Vector& boundaries) const override;
  bool lay_rule(LagRule& rule, const Window& window, double time) const override;
  [[nodiscard]] int quadrature_points() const override { return record_.terms(); }
  [[nodiscard]] double longest_delay() const override { return delay_limit_; }

  void set_stage(double time, View state);
  /// The share of a change of the present that a read with this delay sees.
  [[nodiscard]] double ramp(double delay) const;
  double ramp_integral(int integral, double near, double far);
  void compile_jacobian();
  /// Returns how many of the first times it has read.
  int read_recorded(View times, const Request& request);
  void read_before_record(double time, int p, std::span<const Request> requests);

  System& system_;
  const Record& record_;
  History& history_;
  Panels panels_;
  double delay_limit_;
  bool has_varying_delays_;
  Program right_sides_;
  bool has_renewal_ = false;
  /// Of the linearization, each followed by its delay or its limits. Only stiff models compile
  /// them.
  std::optional<Program> coefficients_;
  std::vector<Program> kernels_;

  /// See LagRule::Past.
  long epoch_ = 0;
  double start_ = 0;
  double end_ = 0;
  double inset_ = 0;
  const Bdf* predictor_ = nullptr;
  double time_ = 0;
  View state_;
  int piece_ = 0;
  bool read_inside_step_ = false;
  bool read_renewal_now_ = false;
  std::string fault_;
  mutable long work_ = 0;
  Vector values_, recorded_state_;
};

}  // namespace orbitau::core
