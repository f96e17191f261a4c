#include "simulation/implicit_integrator.hpp"

#include "support/cancellation.hpp"

namespace orbitau::core {

static_assert(Integrator::degree >= Bdf::highest_order);

ImplicitIntegrator::ImplicitIntegrator(Progress& progress)
    : progress_(progress),
      bdf_(*this, progress.system.states()),
      renewal_rate_(1 / (epsilon * epsilon * progress.time_unit)),
      values_(progress.state.size() * (degree + 1)) {}

// CVODE asks for a slope at the step's start only to predict. f - x is mere rounding there.
void ImplicitIntegrator::slope(double time, View state, Span slope) {
  poll();
  progress_.stages.evaluate(time, state, slope);
  for (int i = 0; i < count(state); ++i) {
    if (progress_.is_renewal(i))
      slope[i] = time <= bdf_.time() ? 0.0 : renewal_rate_ * (slope[i] - state[i]);
  }
}

void ImplicitIntegrator::jacobian(double time, View state, std::vector<SparseLu::Entry>& entries) {
  progress_.stages.jacobian(time, state, entries);
  fastest_rate_ = fastest_rate(progress_, entries);
  for (SparseLu::Entry& entry : entries)
    entry.value *= progress_.is_renewal(entry.row) ? renewal_rate_ : 1.0;
  for (int i = 0; i < count(state); ++i) {
    if (progress_.is_renewal(i)) entries.push_back({i, i, -renewal_rate_});
  }
}

void ImplicitIntegrator::allowed_errors(View state, Span errors) {
  // The explicit pair keeps a result of higher order than it estimates, and this method does not.
  constexpr double stricter = 0.03;
  // The errors are set before the step, when a state that starts from zero has no size yet.
  constexpr double unborn_share = 1e-12;
  const double unborn = unborn_share * std::max(largest_magnitude(state), first_motion_);
  for (int i = 0; i < count(state); ++i) {
    const Range range = progress_.sizes.range(i);
    const double size = std::max(progress_.sizes.size(i, state[i], state[i]),
                                 range.min <= 0 && range.max >= 0 ? unborn : 0.0);
    errors[i] = std::max(stricter * progress_.tolerance * size, 16 * epsilon * std::abs(state[i]));
  }
}

// A renewal state may have jumped.
void ImplicitIntegrator::start(double until) {
  constexpr int most_passes = 60;
  constexpr double first_share = 1e-3;
  const double now = progress_.record.end();
  Vector state = progress_.state;
  Vector values(state.size());
  progress_.stages.enter_step(now, until, progress_.slack(now), nullptr);
  for (int pass = 0; pass < most_passes; ++pass) {
    progress_.stages.evaluate(now, state, values);
    bool changed = false;
    for (int i = 0; i < count(state); ++i) {
      if (!progress_.is_renewal(i) || !std::isfinite(values[i])) continue;
      changed = changed || state[i] != values[i];
      state[i] = values[i];
    }
    if (!changed) break;
  }
  if (largest_magnitude(state) == 0)
    first_motion_ = largest_magnitude(values) * progress_.slack(now);
  const double length = first_share * std::min(until - now, now + progress_.time_unit);
  bdf_.restart(now, state, std::max(length, (until - now) * epsilon));
  easy_steps_ = 0;
}

bool ImplicitIntegrator::step(double until) {
  constexpr double easy = 0.2;  // step times rate; the explicit steps are several times as long
  const double now = progress_.record.end();
  if (is_stale_) start(until);
  progress_.stages.enter_step(now, until, progress_.slack(now), &bdf_);
  is_stale_ = !bdf_.step(until, 16 * epsilon * now);
  if (is_stale_) return false;
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, degree + 1).nodes;
  double* value = values_.data();
  for (int i = 0; i < count(progress_.state); ++i) {
    for (const double x : nodes) *value++ = bdf_.value(i, from_local(x, now, bdf_.time()));
  }
  progress_.record.append(bdf_.time(), values_);
  progress_.accept(values_);
  easy_steps_ = fastest_rate_ * (bdf_.time() - now) < easy ? easy_steps_ + 1 : 0;
  return true;
}

bool ImplicitIntegrator::is_outclassed() const {
  constexpr int patience = 100;  // more than the short steps after a restart
  return easy_steps_ > patience;
}

}  // namespace orbitau::core
