#include "orbit/collocation.hpp"

#include "orbit/breaks.hpp"
#include "support/log.hpp"

namespace orbitau::core {

void to_weights(PiecewisePolynomial& profile, View scales) {
  for (int k = 0; k < profile.pieces(); ++k) {
    for (int i = 0; i < profile.states(); ++i) {
      scale(Span(profile.at(k, i), profile.terms()),
            0.5 * profile.mesh().length(k) / scales[i] / scales[i]);
      profile.at(k, i)[0] *= 2;
    }
  }
}

void Collocation::add_border(const PiecewisePolynomial& weights, double log_period,
                             double parameter) {
  Border& border = borders_[border_count_++];
  border.row.assign(weights.coefficients().begin(), weights.coefficients().end());
  double* row = border.row.data();
  double squared = log_period * log_period + parameter * parameter;
  for (int k = 0; k < weights.pieces(); ++k) {
    const double inverse_length = 1 / weights.mesh().length(k);
    for (const double state_scale : scales_.states()) {
      scale(Span(row, weights.terms()), state_scale);
      squared += dot(row, row, weights.terms()) * inverse_length;
      row += weights.terms();
    }
  }
  const double factor = 1 / std::sqrt(squared);
  scale(border.row, factor);
  border.corner = system_.forced() ? std::array{parameter * factor, 0.0}
                                   : std::array{log_period * factor, parameter * factor};
}

void Collocation::set_up(const PeriodicOrbit& orbit, const Freedom* freedom, double tolerance) {
  orbit_ = orbit;
  freedom_ = freedom;
  has_jacobian_ = false;
  fault_.clear();
  scheme_ = &collocation_scheme(NodeFamily::gauss_legendre, orbit.profile.degree());
  scales_ = Scales(system_, orbit_);
  size_ = std::ssize(orbit.profile.coefficients());
  start_period_ = orbit.period;
  start_breaks_.clear();
  border_count_ = 0;
  if (system_.forced()) {
    cycles_ = forcing_cycles(system_, orbit.period);
  } else {
    PiecewisePolynomial slope = orbit.profile.derivative();
    to_weights(slope, scales_.states());
    add_border(slope, 0, 0);
  }
  if (freedom != nullptr) {
    start_parameter_ = system_.parameter(freedom->parameter);
    add_border(freedom->normal.profile, system_.forced() ? 0.0 : freedom->normal.log_period,
               freedom->normal.parameter * freedom->parameter_scale);
    start_breaks_ = break_phases(system_, cycles_);
    if (!start_breaks_.empty()) start_mesh_ = orbit.profile.mesh();
  }

  unknowns_.assign(size_ + border_count_, 0.0);
  weights_.assign(unknowns_.size(), 1.0);
  const double rounding_share = 4 * epsilon / tolerance;  // no residual is asked to beat rounding
  Index next = 0;
  for (int k = 0; k < orbit.profile.pieces(); ++k) {
    for (int i = 0; i < orbit.profile.states(); ++i) {
      const double* polynomial = orbit.profile.at(k, i);
      const double state_scale = scales_.states()[i];
      const double weight = state_scale / (scales_.local(orbit.profile, k, i) +
                                           rounding_share * std::abs(polynomial[0]));
      for (int n = 0; n < orbit.profile.terms(); ++n, ++next) {
        unknowns_[next] = polynomial[n] / state_scale;
        weights_[next] = weight;
      }
    }
  }
  start_ = unknowns_;
}

// Renewal states come out of degree m - 1 and with small jumps. Their right-hand sides at the
// Chebyshev extrema give degree m, one more order of accuracy, and continuity.
void Collocation::finish() {
  PiecewisePolynomial& profile = orbit_.profile;
  const NodeSet* extrema = nullptr;
  for (int i = 0; i < profile.states(); ++i) {
    // What is left of a state that has died out is rounding, which must not pass for a shape.
    bool extinct = true;
    for (int k = 0; k < profile.pieces() && extinct; ++k) {
      extinct = norm(View(profile.at(k, i), profile.terms())) < 1e-11 * scales_.states()[i];
    }
    if (system_.kind(i) == StateKind::renewal && extrema == nullptr) {
      extrema = &node_set(NodeFamily::chebyshev_extrema, profile.terms());
      Grid grid;
      grid.lay(profile.mesh(), orbit_.period, 0, Grid::LeftEnd::whole);
      grid.node_times(extrema->nodes, times_);
      rows_.resize(profile.states() * times_.size());
      system_.right_sides(orbit_, times_, rows_);
    }
    for (int k = 0; k < profile.pieces(); ++k) {
      if (extinct) {
        std::fill_n(profile.at(k, i), profile.terms(), 0.0);
      } else if (system_.kind(i) == StateKind::renewal) {
        extrema->interpolate(&rows_[(Index{i} * profile.pieces() + k) * profile.terms()],
                             profile.at(k, i));
      }
    }
  }
}

bool Collocation::has_collapsed() const {
  for (int i = 0; i < system_.states(); ++i) {
    const Range range = orbit_.profile.rough_range(i);
    if (range.width() > 1e-4 * scales_.states()[i] && range.width() > 1e-9 * range.magnitude())
      return false;
  }
  return true;
}

std::string Collocation::explain(const Newton::Summary& summary) {
  if (summary.status == Newton::Status::not_finite) {
    return fault_.empty() ? "a derivative of the equations has no finite value on the orbit"
                          : fault_;
  }
  if (summary.status == Newton::Status::singular) {
    return "the Jacobian of the collocation equations is singular, as at a bifurcation or in a "
           "family of orbits";
  }
  return formatted("Newton's method stopped at a residual of {:.1e} after {} steps",
                   summary.residual, summary.steps);
}

// The residuals were weighted by the guess. Where a multiplicative state has come out far smaller,
// they say nothing yet about its relative error.
bool Collocation::has_outgrown_weights() {
  const PiecewisePolynomial& profile = orbit_.profile;
  std::optional<Scales> fresh;
  for (int i = 0; i < profile.states(); ++i) {
    for (int k = 0; k < profile.pieces() && system_.is_multiplicative(i); ++k) {
      const double* polynomial = profile.at(k, i);
      const double allowed =
          1e-2 * scales_.states()[i] / weights_[polynomial - profile.coefficients().data()];
      if (std::abs(polynomial[0]) + std::abs(polynomial[1]) > allowed) continue;
      if (!fresh) fresh.emplace(system_, orbit_);
      if (fresh->local(profile, k, i) < allowed) return true;
    }
  }
  return false;
}

Collocation::Outcome Collocation::correct(PeriodicOrbit& orbit, const Options& options) {
  constexpr int most_passes = 6;
  const double parameter =
      options.freedom != nullptr ? system_.parameter(options.freedom->parameter) : 0.0;
  Outcome outcome = solve_once(orbit, options);
  for (int pass = 1; outcome && has_outgrown_weights(); ++pass) {
    outcome = solve_once(PeriodicOrbit(orbit_), options);
    if (outcome && pass == most_passes)
      outcome.failure = "a state falls too far below its largest value";
  }
  if (outcome) {
    orbit = orbit_;
  } else if (options.freedom != nullptr) {
    system_.set_parameter(options.freedom->parameter, parameter);
  }
  return outcome;
}

Collocation::Outcome Collocation::solve_once(const PeriodicOrbit& orbit, const Options& options) {
  const double tolerance = std::max(options.accuracy / orbit.profile.pieces(), 4 * epsilon);
  set_up(orbit, options.freedom, tolerance);
  if (!system_.forced() && has_collapsed())
    return {"the guess is an equilibrium, not an orbit", true};
  if (largest_magnitude(weights_) > 0.5 / Scales::deepest_dip) {
    return {
        formatted("a state falls below {:g} of its largest value; use its logarithm as the state",
                  Scales::deepest_dip)};
  }
  const Newton::Summary summary =
      newton_.solve(*this, unknowns_, weights_,
                    {.residual_tolerance = tolerance,
                     .step_tolerance = std::clamp(100 * options.accuracy, 1e-10, 1e-7),
                     .most_steps = options.most_steps,
                     .line_search = options.line_search});
  Outcome outcome{.failure = {}, .collapsed = false, .steps = summary.steps};
  const bool converged = summary.status == Newton::Status::converged;
  if (!converged) outcome.failure = explain(summary);
  if (unpack(unknowns_) && !system_.forced() && has_collapsed()) {
    outcome.collapsed = true;
    outcome.failure = "Newton's method ended on an equilibrium, not an orbit";
  }
  log::debug("Newton on {} x {}: {} steps, period {:.14g}{}{}", orbit.profile.pieces(),
             orbit.profile.degree(), summary.steps, orbit_.period, outcome ? "" : "; ",
             outcome.failure);
  if (outcome) finish();
  return outcome;
}

std::optional<Variation> Collocation::tangent(const PeriodicOrbit& orbit, const Freedom& freedom,
                                              bool same_as_corrected) {
  constexpr double accuracy = 1e-5;
  if (!same_as_corrected || !has_jacobian_) {
    set_up(orbit, &freedom, accuracy);
    scratch_.resize(unknowns_.size());
    if (!residual(unknowns_, scratch_) || !linearize(unknowns_)) return std::nullopt;
  }
  scratch_.assign(unknowns_.size(), 0.0);
  scratch_.back() = 1;
  if (!solver_.solve(scratch_, unknowns_, accuracy)) return std::nullopt;
  Variation direction{orbit.profile, system_.forced() ? 0.0 : unknowns_[size_],
                      unknowns_.back() * freedom.parameter_scale};
  to_profile(unknowns_, direction.profile);
  const double along =
      dot(freedom.normal.profile.coefficients(), direction.profile.coefficients()) +
      freedom.normal.log_period * direction.log_period +
      freedom.normal.parameter * direction.parameter;
  scale(direction.profile.coefficients(), 1 / along);
  direction.log_period /= along;
  direction.parameter /= along;
  return direction;
}

}  // namespace orbitau::core
