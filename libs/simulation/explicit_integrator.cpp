#include "simulation/explicit_integrator.hpp"

#include <utility>

#include "support/cancellation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

constexpr int dense_nodes = Integrator::degree + 1;
/// The Dormand-Prince pair is stable up to this product of step and rate, on the real axis.
constexpr double stability_limit = 3.3;
/// So many steps at that limit cost more than setting up the implicit method.
constexpr double stiff_steps = 50;

}  // namespace

ExplicitIntegrator::ExplicitIntegrator(Progress& progress)
    : progress_(progress),
      right_side_([this](const Vector& state, Vector& slope, double time) {
        constexpr int twin_stage = 5;
        right_side(state, slope, time);
        if (++stages_taken_ != twin_stage) return;
        twin_.state = state;
        twin_.slope = slope;
      }),
      now_{0, progress.state, progress.state},
      next_(now_),
      twin_(now_),
      wanted_step_(0.01 * progress.time_unit),
      stage_(progress.state),
      error_(progress.state),
      values_(progress.state.size() * dense_nodes),
      node_state_(progress.state),
      node_slope_(progress.state) {
  for (int i = 0; i < count(stage_); ++i) has_renewal_ = has_renewal_ || progress.is_renewal(i);
  for (const double delay : progress.system.delays())
    shortest_delay_ = std::min(shortest_delay_, delay);
}

void ExplicitIntegrator::right_side(const Vector& state, Vector& slope, double time) {
  constexpr int most_passes = 60;
  Stages& stages = progress_.stages;
  if (!has_renewal_) return stages.evaluate(time, state, slope);
  for (int i = 0; i < count(state); ++i) {
    if (!progress_.is_renewal(i)) stage_[i] = state[i];
  }
  for (int pass = 1;; ++pass) {
    stages.evaluate(time, stage_, slope);
    if (!stages.read_renewal_now() || !all_finite(slope)) return;
    int unsettled = -1;
    for (int i = 0; i < count(state); ++i) {
      if (!progress_.is_renewal(i)) continue;
      const double size = std::abs(slope[i]) + progress_.sizes.floor(i);
      if (std::abs(slope[i] - stage_[i]) > 0.01 * progress_.tolerance * size) unsettled = i;
      stage_[i] = slope[i];
    }
    if (unsettled < 0) return;
    if (pass < most_passes) continue;
    const State& stuck = progress_.system.model().states[unsettled];
    give_up(
        "{}: the equation for {} holds its own present value, and iterating it does not settle at "
        "t = {:.8g}",
        stuck.place, stuck.name, time);
  }
}

void ExplicitIntegrator::sample_step() {
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, dense_nodes).nodes;
  for (int j = 0; j < dense_nodes; ++j) {
    const Stepper::Point* end = j == 0 ? &now_ : j == degree ? &next_ : nullptr;
    if (end == nullptr) {
      const double time = from_local(nodes[j], now_.time, next_.time);
      stepper_.interpolate(now_, next_, time, node_state_);
      if (has_renewal_) right_side(node_state_, node_slope_, time);
    }
    const Vector& state = end != nullptr ? end->state : node_state_;
    const Vector& slope = end != nullptr ? end->slope : node_slope_;
    for (int i = 0; i < count(state); ++i)
      values_[i * dense_nodes + j] = has_renewal_ && progress_.is_renewal(i) ? slope[i] : state[i];
  }
}

double ExplicitIntegrator::size_of(int state) const {
  const double* values = &values_[Index{state} * dense_nodes];
  return progress_.sizes.size(state, values[0], values[degree]);
}

double ExplicitIntegrator::attempt(double end) {
  constexpr int most_passes = 8;
  Record& record = progress_.record;
  next_.time = end;
  for (int pass = 0;; ++pass) {
    progress_.stages.enter_step(now_.time, end, progress_.slack(end), nullptr);
    if (std::exchange(is_stale_, false)) right_side(now_.state, now_.slope, now_.time);
    stages_taken_ = 0;
    stepper_.step(right_side_, now_, next_, error_);
    sample_step();
    if (pass > 0) record.drop_last();
    record.append(end, values_);
    if (!all_finite(values_) || !all_finite(error_)) return infinity;
    double error = 0;
    double change = 0;
    for (int i = 0; i < count(error_); ++i) {
      const double allowed = progress_.tolerance * size_of(i);
      const double own =
          std::abs(error_[i]) / allowed / (progress_.is_renewal(i) ? end - now_.time : 1.0);
      if (own > error) worst_state_ = i;
      error = std::max(error, own);
      for (int j = i * dense_nodes; pass > 0 && j < (i + 1) * dense_nodes; ++j) {
        change = std::max(change, std::abs(values_[j] - earlier_values_[j]) / allowed);
      }
    }
    if (!progress_.stages.read_inside_step()) return error;
    if (pass > 0 && (change < 1 || error > 10 * change)) return error;
    if (pass == most_passes) {
      stiffness_ += most_passes;  // the stiffness is in a short delay, where no stage sees it
      return std::max(error, change);
    }
    earlier_values_ = values_;
  }
}

double ExplicitIntegrator::scaled_rate() const {
  double slopes = 0;
  double states = 0;
  for (int i = 0; i < count(error_); ++i) {
    if (progress_.is_renewal(i)) continue;
    const double weight = 1 / size_of(i);
    slopes = std::max(slopes, weight * std::abs(next_.slope[i] - twin_.slope[i]));
    states = std::max(states, weight * std::abs(next_.state[i] - twin_.state[i]));
  }
  return states > 0 ? (next_.time - now_.time) * slopes / states : 0.0;
}

bool ExplicitIntegrator::is_unstable() {
  std::vector<SparseLu::Entry> entries;
  progress_.stages.jacobian(now_.time, progress_.state, entries);
  return fastest_rate(progress_, entries) * (next_.time - now_.time) > 1;
}

void ExplicitIntegrator::accept() {
  const double share = std::min(scaled_rate() / stability_limit, 1.0);
  stiffness_ = std::max(0.0, stiffness_ + (share * stability_limit > 1 ? share * share : -1.0));
  std::swap(now_, next_);
  for (int i = 0; i < count(error_) && has_renewal_; ++i) {
    if (progress_.is_renewal(i)) now_.state[i] = 0;
  }
  progress_.accept(values_);
}

bool ExplicitIntegrator::is_outclassed() const { return stiffness_ > stiff_steps; }

bool ExplicitIntegrator::step(double until) {
  constexpr int most_forced_steps = 40;
  if (is_stale_) {
    const View times = progress_.record.times();
    if (now_.time != times.back()) wanted_step_ = times.back() - times[times.size() - 2];
    now_.time = times.back();
    stage_ = progress_.state;
    for (int i = 0; i < count(stage_); ++i)
      now_.state[i] = progress_.is_renewal(i) ? 0.0 : stage_[i];
  }
  const double shortest = 1e-12 * (now_.time + progress_.time_unit);
  for (;;) {
    poll();
    double length = std::max(wanted_step_, shortest);
    // Just above the shortest delay, one pass over a shorter step is cheaper than several.
    if (length < 3 * shortest_delay_) length = std::min(length, shortest_delay_);
    const double end = now_.time + 1.01 * length >= until ? until : now_.time + length;
    const double taken = end - now_.time;
    const double error = attempt(end);
    const double factor = std::clamp(0.9 * std::pow(error, -0.2), 0.2, 5.0);
    const bool cut_short = error <= 1 && taken < 0.99 * wanted_step_;
    wanted_step_ = cut_short ? std::max(wanted_step_, factor * taken) : factor * taken;
    if (error <= 1) {
      forced_steps_ = 0;
      accept();
      return true;
    }
    progress_.record.drop_last();
    if (length > shortest) continue;
    if (error == infinity || ++forced_steps_ > most_forced_steps || is_unstable()) return false;
    // A jump is stepped over. A state that is only noise so far stops counting.
    progress_.sizes.raise_floor(worst_state_);
    progress_.record.append(end, values_);
    accept();
    is_stale_ = true;
    return true;
  }
}

}  // namespace orbitau::core
