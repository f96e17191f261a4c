#include "orbit/collocation.hpp"

#include "algebra/random.hpp"
#include "model/angles.hpp"
#include "support/log.hpp"

namespace orbitau::core {

bool Collocation::linearize(View /*unknowns*/) {
  const PeriodicOrbit& orbit = equations_.orbit;
  has_jacobian_ =
      equations_.linearize_borders() &&
      sweep_.assemble(system_.linearize(orbit), equations_.scheme(), orbit.profile.mesh(),
                      Grid::LeftEnd::whole, equations_.scales.states());
  if (has_jacobian_) solver_.prepare(sweep_, equations_.borders, equations_.weights);
  return has_jacobian_;
}

// Renewal states come out of degree m - 1 and with small jumps. Their right-hand sides at the
// Chebyshev extrema give degree m, one more order of accuracy, and continuity.
void Collocation::finish() {
  PiecewisePolynomial& profile = equations_.orbit.profile;
  const NodeSet* extrema = nullptr;
  Vector rows;
  for (int i = 0; i < profile.states(); ++i) {
    // What is left of a state that has died out is rounding, which must not pass for a shape.
    bool extinct = true;
    for (int k = 0; k < profile.pieces() && extinct; ++k) {
      extinct =
          norm(View(profile.at(k, i), profile.terms())) < 1e-11 * equations_.scales.states()[i];
    }
    if (system_.kind(i) == StateKind::renewal && extrema == nullptr) {
      extrema = &node_set(NodeFamily::chebyshev_extrema, profile.terms());
      Grid grid;
      Vector times;
      grid.lay(profile.mesh(), equations_.orbit.period, 0, Grid::LeftEnd::whole);
      grid.node_times(extrema->nodes, times);
      rows.resize(profile.states() * times.size());
      system_.right_sides(equations_.orbit, times, rows);
    }
    for (int k = 0; k < profile.pieces(); ++k) {
      if (extinct) {
        std::fill_n(profile.at(k, i), profile.terms(), 0.0);
      } else if (system_.kind(i) == StateKind::renewal) {
        extrema->interpolate(&rows[(Index{i} * profile.pieces() + k) * profile.terms()],
                             profile.at(k, i));
      }
    }
  }
}

bool Collocation::has_collapsed() const {
  if (!system_.angles().winding(equations_.orbit.profile.advance()).empty()) return false;
  for (int i = 0; i < system_.states(); ++i) {
    const Range range = equations_.orbit.profile.rough_range(i);
    if (range.width() > 1e-4 * equations_.scales.states()[i] &&
        range.width() > 1e-9 * range.magnitude())
      return false;
  }
  return true;
}

std::string Collocation::explain(const Newton::Summary& summary) const {
  if (summary.status == Newton::Status::not_finite) {
    return equations_.fault.empty()
               ? "a derivative of the equations has no finite value on the orbit"
               : equations_.fault;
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
  const PiecewisePolynomial& profile = equations_.orbit.profile;
  std::optional<Scales> fresh;
  for (int i = 0; i < profile.states(); ++i) {
    for (int k = 0; k < profile.pieces() && system_.is_multiplicative(i); ++k) {
      const double* polynomial = profile.at(k, i);
      const double allowed = 1e-2 * equations_.scales.states()[i] /
                             equations_.weights[polynomial - profile.coefficients().data()];
      if (std::abs(polynomial[0]) + std::abs(polynomial[1]) > allowed) continue;
      if (!fresh) fresh.emplace(system_, equations_.orbit);
      if (fresh->local(profile, k, i) < allowed) return true;
    }
  }
  return false;
}

Collocation::Outcome Collocation::correct(PeriodicOrbit& orbit, const Options& options) {
  constexpr int most_passes = 6;
  const Vector of_guess = options.arclength != nullptr ? system_.parameters() : Vector{};
  Outcome outcome = solve_once(orbit, options);
  // Full steps may hop to and fro across a kink that lies beside a node.
  if (!outcome && !outcome.collapsed && !options.line_search && system_.has_hidden_kinks()) {
    system_.move_to(of_guess);
    Options damped = options;
    damped.line_search = true;
    damped.most_steps = 2 * options.most_steps;
    outcome = solve_once(orbit, damped);
  }
  for (int pass = 1; outcome && has_outgrown_weights(); ++pass) {
    outcome = solve_once(PeriodicOrbit(equations_.orbit), options);
    if (outcome && pass == most_passes)
      outcome.failure = "a state falls too far below its largest value";
  }
  if (outcome) {
    orbit = equations_.orbit;
  } else {
    system_.move_to(of_guess);
  }
  return outcome;
}

Collocation::Outcome Collocation::solve_once(const PeriodicOrbit& orbit, const Options& options) {
  const double tolerance = std::max(options.accuracy / orbit.profile.pieces(), 4 * epsilon);
  if (!std::isnormal(orbit.period) || !all_finite(orbit.profile.coefficients()))
    return {"the guess has no finite values"};
  has_jacobian_ = false;
  equations_.set_up(orbit, options.arclength, tolerance);
  unknowns_ = equations_.start;
  if (!system_.forced() && has_collapsed())
    return {"the guess is an equilibrium, not an orbit", true};
  if (largest_magnitude(equations_.weights) > 0.5 / Scales::deepest_dip) {
    return {
        formatted("a state falls below {:g} of its largest value; use its logarithm as the state",
                  Scales::deepest_dip)};
  }
  const Newton::Summary summary =
      newton_.solve(*this, unknowns_, equations_.weights,
                    {.residual_tolerance = tolerance,
                     .step_tolerance = std::clamp(100 * options.accuracy, 1e-10, 1e-7),
                     .most_steps = options.most_steps,
                     .line_search = options.line_search,
                     .stops_by_correction = !options.line_search && !system_.has_hidden_kinks()});
  Outcome outcome{.failure = {}, .collapsed = false, .steps = summary.steps};
  const bool converged = summary.status == Newton::Status::converged;
  if (!converged) outcome.failure = explain(summary);
  if (equations_.unpack(unknowns_) && !system_.forced() && has_collapsed()) {
    outcome.collapsed = true;
    outcome.failure = "Newton's method ended on an equilibrium, not an orbit";
  }
  log::debug("Newton on {} x {}: {} steps, period {:.14g}{}{}", orbit.profile.pieces(),
             orbit.profile.degree(), summary.steps, equations_.orbit.period, outcome ? "" : "; ",
             outcome.failure);
  if (outcome) finish();
  return outcome;
}

bool Collocation::linearize_at(const PeriodicOrbit& orbit, const ArclengthCondition& arclength,
                               double accuracy) {
  has_jacobian_ = false;
  equations_.set_up(orbit, &arclength, accuracy);
  unknowns_ = equations_.start;
  right_.resize(unknowns_.size());
  return residual(unknowns_, right_) && linearize(unknowns_);
}

std::optional<Variation> Collocation::solve_for_direction(double accuracy) {
  if (!solver_.solve(right_, unknowns_, accuracy)) return std::nullopt;
  return equations_.variation_of(unknowns_);
}

std::optional<Variation> Collocation::tangent(const PeriodicOrbit& orbit,
                                              const ArclengthCondition& arclength,
                                              const TangentOptions& options) {
  if (!(options.same_jacobian && has_jacobian_) &&
      !linearize_at(orbit, arclength, options.accuracy))
    return std::nullopt;
  right_.assign(unknowns_.size(), 0.0);
  right_[equations_.size + (options.second ? 1 : 0)] = 1;  // the hyperplanes come first
  std::optional<Variation> direction = solve_for_direction(options.accuracy);
  if (direction)
    scale(*direction, 1 / dot((options.second ? *arclength.second : arclength).normal, *direction));
  return direction;
}

// One step of inverse iteration: the matrix is singular to many digits.
std::optional<Variation> Collocation::null_direction(const PeriodicOrbit& orbit,
                                                     const ArclengthCondition& arclength,
                                                     View sizes) {
  constexpr double accuracy = 1e-5;
  if (!linearize_at(orbit, arclength, accuracy)) return std::nullopt;
  right_.assign(unknowns_.size(), 0.0);
  Noise noise(1);
  for (Index k = 0; k < equations_.size;) {
    for (int i = 0; i < count(sizes); ++i, k += orbit.profile.terms())
      right_[k] = noise() * sizes[i] / equations_.scales.states()[i] / equations_.weights[k];
  }
  return solve_for_direction(accuracy);
}

}  // namespace orbitau::core
