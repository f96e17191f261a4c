// The initial value problem by the method of steps. The steps are explicit, and implicit for as
// long as the model is stiff. Where one kind of step fails, the other gets a try. A step is taken
// again if its integrals change on finer panels, or if a varying delay has met a kink within it.
#pragma once

#include "simulation/explicit_integrator.hpp"
#include "simulation/implicit_integrator.hpp"
#include "simulation/stops.hpp"

namespace orbitau::core {

class Simulation {
 public:
  /// `tolerance` is the relative error of a step. An orbit takes the place of the model's history.
  Simulation(System& system, double tolerance, const PeriodicOrbit* history = nullptr);

  /// Takes one step, to `until` at most. Throws NoResult, with the equation and the time, if the
  /// solution blows up or leaves the domain of a function.
  void step(double until);

  [[nodiscard]] double time() const { return progress_.record.end(); }
  [[nodiscard]] long steps() const { return steps_; }
  /// The evaluations of one equation, plus the pieces that integrals have covered.
  [[nodiscard]] long work() const { return progress_.stages.work(); }
  [[nodiscard]] const Record& record() const { return progress_.record; }
  /// Of a state, since t = 0.
  [[nodiscard]] Range range(int state) const { return progress_.sizes.range(state); }
  [[nodiscard]] bool is_stiff() const { return is_stiff_; }
  /// Why the steps have not all met the tolerance, or "".
  [[nodiscard]] const std::string& shortfall() const { return shortfall_; }
  /// Keeps what the delays still need.
  void forget_before(double time);

 private:
  Integrator& integrator();
  void switch_integrator();
  /// The end of the longest step that may be taken.
  double farthest(double until);
  /// Over the tolerance, how much the last step would differ with the panels of another level.
  double quadrature_change(double start, int level);
  /// Adapts the panels, and tells whether the last step may stand.
  bool accepts_quadrature(double start);
  std::optional<int> runaway_state();
  [[noreturn]] void report_failure();
  [[noreturn]] void report_blow_up(int state) const;

  Integrator::Progress progress_;
  Stops stops_;
  ExplicitIntegrator explicit_;
  std::optional<ImplicitIntegrator> implicit_;
  bool is_stiff_ = false;
  long steps_ = 0;
  /// Steps in a row that have hardly moved the time.
  int stalled_steps_ = 0;
  std::string shortfall_;
  Vector start_state_, slopes_, other_slopes_;
};

}  // namespace orbitau::core
