#include "simulation/simulation.hpp"

#include <utility>

#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

/// A little more would overflow in a square.
constexpr double blown_up = 1e150;
/// Times that differ by less than this share count as one.
constexpr double same_time = 1e-12;

}  // namespace

Simulation::Simulation(System& system, double tolerance, const PeriodicOrbit* history)
    : progress_(system, tolerance, history),
      stops_(system, progress_.record, progress_.stages),
      explicit_(progress_) {
  progress_.stages.find_kinks(record().start());
}

Integrator& Simulation::integrator() {
  if (is_stiff_) return *implicit_;
  return explicit_;
}

void Simulation::switch_integrator() {
  if (!implicit_) {
    log::debug("the simulation turns to implicit steps at t = {:.6g}", time());
    implicit_.emplace(progress_);
  }
  is_stiff_ = !is_stiff_;
  progress_.stages.panels().set_implicit(is_stiff_);
  explicit_.forget_stiffness();
  integrator().restart();
}

double Simulation::farthest(double until) {
  constexpr double steps_in_forcing = 16;
  constexpr double most_delays_in_step = 1e3;
  // A delay that passed over many recorded steps at once could miss a narrow pulse among them.
  // An explicit step samples the past at six times, and an implicit one once.
  const int most_pieces_passed = is_stiff_ ? 8 : 24;
  System& system = progress_.system;
  const double instant = same_time * (time() + progress_.time_unit);
  if (stops_.pass(time() + instant)) integrator().restart();
  double longest = std::max(stops_.longest_step(most_pieces_passed), 4 * instant);
  if (system.forced()) longest = std::min(longest, system.forcing_period() / steps_in_forcing);
  if (!is_stiff_ && system.longest_delay() > 0)
    longest = std::min(longest, most_delays_in_step * system.longest_delay());
  const double stop = std::min(until, stops_.next());
  return time() + 1.01 * longest < stop ? time() + longest : stop;
}

double Simulation::quadrature_change(double start, int level) {
  Stages& stages = progress_.stages;
  const int own_level = stages.panels().level();
  const Vector& state = progress_.state;
  other_slopes_.resize(state.size());
  stages.panels().set_level(level);
  stages.evaluate(time(), state, other_slopes_);
  stages.panels().set_level(own_level);
  double change = 0;
  for (int i = 0; i < count(state); ++i) {
    const double gain = Scheme::gain(progress_.system.kind(i), time() - start);
    change = std::max(change, gain * std::abs(other_slopes_[i] - slopes_[i]) /
                                  progress_.sizes.size(i, start_state_[i], state[i]));
  }
  return change / progress_.tolerance;
}

bool Simulation::accepts_quadrature(double start) {
  // Unlike the stepper's estimate, this error is all in the result.
  constexpr double allowed = 0.5;
  constexpr double negligible = 0.1;
  constexpr long steps_between_coarsenings = 8;
  Stages& stages = progress_.stages;
  Panels& panels = stages.panels();
  if (!panels.are_used()) return true;
  stages.find_kinks(start);
  stages.enter_step(start, time(), progress_.slack(time()), nullptr);
  slopes_.resize(progress_.state.size());
  stages.evaluate(time(), progress_.state, slopes_);
  const int level = panels.level();
  const double error = quadrature_change(start, level - 1);
  if (error > allowed && level > Panels::finest) {
    panels.set_level(level - 1);
    return false;
  }
  if (error > 1 && shortfall_.empty()) {
    shortfall_ = formatted(
        "from t = {:.6g} on, an integral does not meet the tolerance: its integrand is too rough",
        start);
  }
  if (error < negligible && level < Panels::coarsest && steps_ % steps_between_coarsenings == 0 &&
      quadrature_change(start, level + 1) < negligible) {
    panels.set_level(level + 1);
  }
  return true;
}

void Simulation::step(double until) {
  constexpr int most_stalled_steps = 20'000;
  const double start = time();
  start_state_ = progress_.state;
  if (integrator().is_outclassed()) switch_integrator();
  for (;;) {
    progress_.stages.forget_fault();
    if (!integrator().step(farthest(until))) {
      switch_integrator();
      if (!integrator().step(farthest(until))) report_failure();
    }
    const double margin = std::max(progress_.tolerance * (time() - start),
                                   2 * same_time * (time() + progress_.time_unit));
    if (accepts_quadrature(start) && !stops_.add_missed_stop(margin)) break;
    progress_.record.drop_last();
    progress_.state = start_state_;
    integrator().restart();
  }
  ++steps_;
  stalled_steps_ =
      time() - start < 1e-11 * start + epsilon * progress_.time_unit ? stalled_steps_ + 1 : 0;
  if (stalled_steps_ > most_stalled_steps) report_failure();
  for (int i = 0; i < count(progress_.state); ++i) {
    if (std::abs(progress_.state[i]) >= blown_up) report_blow_up(i);
  }
}

// The steps have become too short for the clock. So the clock stands still, while Euler's steps
// change no state by more than a few percent. A blow-up goes on to overflow, and a flash ends.
std::optional<int> Simulation::runaway_state() {
  constexpr int most_steps = 20'000;
  constexpr double stride = 0.05;
  constexpr double instant = 1e-6;
  Vector state = progress_.state;
  Vector slope(state.size());
  progress_.stages.enter_step(time(), time(), 0, nullptr);
  int fastest = 0;
  double elapsed = 0;
  for (int step = 0; step < most_steps && elapsed <= instant * time(); ++step) {
    progress_.stages.evaluate(time(), state, slope);
    double rate = 0;
    for (int i = 0; i < count(state); ++i) {
      if (progress_.is_renewal(i)) state[i] = std::exchange(slope[i], 0.0);
      const double size = std::max(std::abs(state[i]), stride * range(i).magnitude());
      if (!(size > 0 && std::abs(slope[i]) > rate * size)) continue;
      rate = std::abs(slope[i]) / size;
      fastest = i;
    }
    const bool has_grown = std::abs(state[fastest]) > 2 * range(fastest).magnitude();
    if (has_grown && std::max(std::abs(state[fastest]), rate) >= blown_up) return fastest;
    if (!all_finite(slope) || rate == 0) break;
    add_scaled(state, stride / rate, slope);
    elapsed += stride / rate;
  }
  return std::nullopt;
}

void Simulation::report_blow_up(int state) const {
  const State& culprit = progress_.system.model().states[state];
  give_up("{}: the solution blows up at t = {:.8g}, where |{}| is {:.3g}", culprit.place, time(),
          culprit.name, std::abs(progress_.state[state]));
}

// A state that doubles within a few of the shortest steps overflows in a trial stage first, so a
// fault counts only without a blow-up.
void Simulation::report_failure() {
  const std::string fault = progress_.stages.fault();
  if (const std::optional<int> state = runaway_state()) report_blow_up(*state);
  if (!fault.empty()) throw NoResult(fault);
  const int worst = explicit_.worst_state();
  const State& state = progress_.system.model().states[worst];
  give_up("{}: the step size vanishes at t = {:.8g}, where |{}| is {:.3g}", state.place, time(),
          state.name, std::abs(progress_.state[worst]));
}

void Simulation::forget_before(double time) {
  // A delay that varies may yet grow.
  const double memory =
      std::max(1.01 * progress_.system.longest_delay(), 2 * stops_.longest_varying_delay());
  progress_.record.drop_before(std::min(time, record().end() - memory));
}

}  // namespace orbitau::core
