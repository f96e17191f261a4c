#include "bifurcation/station.hpp"

#include "orbit/breaks.hpp"

namespace orbitau::core {

void Station::shift(double factor, const Variation& change) {
  if (change.profile.coefficients().empty()) return;
  add_scaled(orbit.profile.coefficients(), factor, change.profile.coefficients());
  orbit.period *= std::exp(factor * change.log_period);
  value += factor * change.parameter;
}

void Station::resample(const Mesh& mesh, int degree) {
  for (PiecewisePolynomial* profile : {&orbit.profile, &tangent.profile, &bend.profile}) {
    const bool same = profile->degree() == degree && profile->mesh() == mesh;
    if (!same && !profile->coefficients().empty()) *profile = profile->resampled(mesh, degree);
  }
}

std::string move_parameter(System& system, int parameter, double from, Station& station,
                           int cycles) {
  const bool has_breaks = !system.model().breaks.empty();
  if (has_breaks) system.set_parameter(parameter, from);
  const Vector breaks = break_phases(system, cycles);
  system.set_parameter(parameter, station.value);
  std::string violation = system.violation();
  if (!violation.empty() || !system.forced()) return violation;
  station.orbit.period = cycles * system.forcing_period();
  if (std::optional<Mesh> moved =
          follow_breaks(station.orbit.profile.mesh(), breaks, break_phases(system, cycles))) {
    station.orbit.profile.warp(std::move(*moved));
  }
  return "";
}

Variation difference(const Station& to, const Station& from) {
  Variation change{to.orbit.profile, std::log(to.orbit.period / from.orbit.period),
                   to.value - from.value};
  add_scaled(change.profile.coefficients(), -1, from.orbit.profile.coefficients());
  return change;
}

void add_scaled(Variation& sum, double factor, const Variation& term) {
  add_scaled(sum.profile.coefficients(), factor, term.profile.coefficients());
  sum.log_period += factor * term.log_period;
  sum.parameter += factor * term.parameter;
}

void scale(Variation& variation, double factor) {
  scale(variation.profile.coefficients(), factor);
  variation.log_period *= factor;
  variation.parameter *= factor;
}

void Metric::cover_states(View scales, double factor) {
  for (int i = 0; i < count(scales); ++i)
    state_scales_[i] = std::max(state_scales_[i], factor * scales[i]);
}

// The states' part is their average, so that a larger system does not take shorter steps.
double Metric::inner(const Variation& a, const Variation& b) const {
  const PiecewisePolynomial& profile = a.profile;
  double sum = 0;
  with_fixed_size(profile.degree(), [&](auto degree) {
    for (int i = 0; i < profile.states(); ++i) {
      double of_state = 0;
      for (int k = 0; k < profile.pieces(); ++k) {
        const double* x = profile.at(k, i);
        const double* y = b.profile.at(k, i);
        of_state += profile.mesh().length(k) * (dot(x, y, degree + 1) + x[0] * y[0]);
      }
      sum += 0.5 * of_state / state_scales_[i] / state_scales_[i];
    }
  });
  return sum / profile.states() + a.log_period * b.log_period +
         (a.parameter / parameter_scale_) * (b.parameter / parameter_scale_);
}

Freedom Metric::across(const Variation& direction) const {
  Freedom freedom{parameter_, parameter_scale_, direction};
  to_weights(freedom.normal.profile, state_scales_);
  scale(freedom.normal.profile.coefficients(), 1.0 / count(state_scales_));
  freedom.normal.parameter = direction.parameter / parameter_scale_ / parameter_scale_;
  return freedom;
}

}  // namespace orbitau::core
