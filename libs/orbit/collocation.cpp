#include "orbit/collocation.hpp"

#include "algebra/random.hpp"
#include "model/angles.hpp"
#include "orbit/adaptation.hpp"
#include "orbit/breaks.hpp"
#include "support/log.hpp"

namespace orbitau::core {

void to_weights(PiecewisePolynomial& profile, View scales) {
  for (int k = 0; k < profile.pieces(); ++k) {
    for (int i = 0; i < profile.states(); ++i) {
      const double weight = profile.mesh().length(k) / scales[i] / scales[i];
      double* polynomial = profile.at(k, i);
      polynomial[0] *= weight;
      for (int n = 1; n < profile.terms(); ++n) polynomial[n] *= 0.5 * weight;
    }
  }
}

Border& Collocation::next_border() {
  Border& border = borders_[border_count_++];
  border.corner.assign(borders_.size(), 0.0);
  return border;
}

void Collocation::set_row(Border& border, const PiecewisePolynomial& weights) {
  border.row.resize(size_);
  multiply(weights.coefficients(), units_, border.row);
  double squared = dot(border.corner, border.corner);
  const Index piece_size = size_ / weights.pieces();
  for (int k = 0; k < weights.pieces(); ++k) {
    const double* row = &border.row[k * piece_size];
    squared += dot(row, row, piece_size) / weights.mesh().length(k);
  }
  const double factor = 1 / std::sqrt(squared);
  scale(border.row, factor);
  scale(border.corner, factor);
}

void Collocation::free_parameters(const Freedom* freedom) {
  const int first = border_count_;
  for (const Freedom* each = freedom; each != nullptr; each = each->second) {
    Border& border = next_border();
    if (!system_.forced()) border.corner[0] = each->normal.log_period;
    for (int j = 0; j < count(each->normal.rates); ++j)
      border.corner[first_rate_ + j] = each->normal.rates[j] * rates_[j].scale;
    border.corner[first] = each->normal.parameter * free_[0].scale;
    if (count(free_) == 2)
      border.corner[first + 1] = each->normal.second_parameter * free_[1].scale;
    set_row(border, each->normal.profile);
  }
}

void Collocation::set_up(const PeriodicOrbit& orbit, const Freedom* freedom, double tolerance) {
  orbit_ = orbit;
  has_jacobian_ = false;
  fault_.clear();
  scales_ = Scales(system_, orbit_);
  size_ = std::ssize(orbit.profile.coefficients());
  units_.resize(size_);
  const Index piece_size = size_ / orbit.profile.pieces();
  for (Index n = 0; n < piece_size; ++n) units_[n] = scales_.states()[n / orbit.profile.terms()];
  for (Index done = piece_size; done < size_; done *= 2)
    std::copy_n(units_.begin(), std::min(done, size_ - done), units_.begin() + done);
  start_period_ = orbit.period;
  start_breaks_.clear();
  free_.clear();
  for (const Freedom* each = freedom; each != nullptr; each = each->second)
    free_.push_back({each->parameter, each->parameter_scale, system_.parameter(each->parameter)});
  rates_.resize(system_.angles().rotations().size());
  levels_.resize(system_.model().conserved.size());
  borders_.resize((system_.forced() ? 0 : 1) + rates_.size() + levels_.size() + free_.size());
  border_count_ = 0;
  if (system_.forced()) {
    cycles_ = forcing_cycles(system_, orbit.period);
  } else {
    PiecewisePolynomial slope = rates_.empty()
                                    ? orbit.profile.derivative()
                                    : system_.angles().without_rotation(orbit.profile).derivative();
    to_weights(slope, scales_.states());
    set_row(next_border(), slope);
  }
  set_up_rotations();
  first_level_ = border_count_;
  for (int j = 0; j < count(levels_); ++j) next_border();
  free_parameters(freedom);
  // Where the parameter hardly moves along a branch, the orbit may be a canard. Radau's points
  // would damp the growth along its repelling part, and Gauss's do not.
  constexpr double steep = 0.05;
  const int last = border_count_ - 1;
  const bool may_repel = freedom != nullptr && std::abs(borders_[last].corner[last]) < steep;
  scheme_ = &collocation_scheme(
      may_repel ? NodeFamily::gauss_legendre : collocation_points(system_, orbit_),
      orbit.profile.degree());
  if (freedom != nullptr) {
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
  if (!levels_.empty()) set_up_levels();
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
  if (!winding_.empty()) return false;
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
  free_.clear();
  Outcome outcome = solve_once(orbit, options);
  const std::vector<FreeParameter> at_first = free_;
  // Full steps may hop to and fro across a kink that lies beside a node.
  if (!outcome && !outcome.collapsed && !options.line_search && system_.has_hidden_kinks()) {
    for (const FreeParameter& free : at_first) system_.set_parameter(free.index, free.start);
    Options damped = options;
    damped.line_search = true;
    damped.most_steps = 2 * options.most_steps;
    outcome = solve_once(orbit, damped);
  }
  for (int pass = 1; outcome && has_outgrown_weights(); ++pass) {
    outcome = solve_once(PeriodicOrbit(orbit_), options);
    if (outcome && pass == most_passes)
      outcome.failure = "a state falls too far below its largest value";
  }
  if (outcome) {
    orbit = orbit_;
  } else {
    for (const FreeParameter& free : at_first) system_.set_parameter(free.index, free.start);
  }
  return outcome;
}

Collocation::Outcome Collocation::solve_once(const PeriodicOrbit& orbit, const Options& options) {
  const double tolerance = std::max(options.accuracy / orbit.profile.pieces(), 4 * epsilon);
  if (!std::isnormal(orbit.period) || !all_finite(orbit.profile.coefficients()))
    return {"the guess has no finite values"};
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
                     .line_search = options.line_search,
                     .stops_by_correction = !options.line_search && !system_.has_hidden_kinks()});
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

bool Collocation::linearize_at(const PeriodicOrbit& orbit, const Freedom& freedom,
                               double accuracy) {
  set_up(orbit, &freedom, accuracy);
  scratch_.resize(unknowns_.size());
  return residual(unknowns_, scratch_) && linearize(unknowns_);
}

std::optional<Variation> Collocation::solve_for_direction(const PeriodicOrbit& orbit,
                                                          double accuracy) {
  if (!solver_.solve(scratch_, unknowns_, accuracy)) return std::nullopt;
  const View changes = View(unknowns_).last(free_.size());
  Variation direction{orbit.profile, system_.forced() ? 0.0 : unknowns_[size_],
                      changes[0] * free_[0].scale,
                      count(free_) == 2 ? changes[1] * free_[1].scale : 0.0};
  to_profile(unknowns_, direction.profile);
  direction.profile.set_advance({});
  for (int j = 0; j < count(rates_); ++j)
    direction.rates.push_back(unknowns_[size_ + first_rate_ + j] * rates_[j].scale);
  return direction;
}

std::optional<Variation> Collocation::tangent(const PeriodicOrbit& orbit, const Freedom& freedom,
                                              const TangentOptions& options) {
  if (!(options.same_jacobian && has_jacobian_) && !linearize_at(orbit, freedom, options.accuracy))
    return std::nullopt;
  scratch_.assign(unknowns_.size(), 0.0);
  Span(scratch_).last(free_.size())[options.second ? 1 : 0] = 1;
  std::optional<Variation> direction = solve_for_direction(orbit, options.accuracy);
  if (!direction) return std::nullopt;
  const Variation& normal = (options.second ? *freedom.second : freedom).normal;
  const double along = dot(normal.profile.coefficients(), direction->profile.coefficients()) +
                       dot(normal.rates, direction->rates) +
                       normal.log_period * direction->log_period +
                       normal.parameter * direction->parameter +
                       normal.second_parameter * direction->second_parameter;
  scale(direction->profile.coefficients(), 1 / along);
  scale(direction->rates, 1 / along);
  direction->log_period /= along;
  direction->parameter /= along;
  direction->second_parameter /= along;
  return direction;
}

// One step of inverse iteration: the matrix is singular to many digits.
std::optional<Variation> Collocation::null_direction(const PeriodicOrbit& orbit,
                                                     const Freedom& freedom, View sizes) {
  constexpr double accuracy = 1e-5;
  if (!linearize_at(orbit, freedom, accuracy)) return std::nullopt;
  scratch_.assign(unknowns_.size(), 0.0);
  Noise noise(1);
  for (Index k = 0; k < size_;) {
    for (int i = 0; i < count(sizes); ++i, k += scheme_->terms())
      scratch_[k] = noise() * sizes[i] / scales_.states()[i] / weights_[k];
  }
  return solve_for_direction(orbit, accuracy);
}

}  // namespace orbitau::core
