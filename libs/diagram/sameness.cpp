#include "diagram/sameness.hpp"

#include "families/equilibria/branch_problem.hpp"
#include "families/orbits/orbit_record.hpp"
#include "model/angles.hpp"

namespace orbitau::core {
namespace {

/// How near two values of a parameter are taken to be one, at a tolerance.
double slack(const ParameterRange& axis, double tolerance) {
  const Range& within = axis.within;
  return std::min(10 * tolerance * std::max(within.width(), within.magnitude()),
                  0.01 * within.width());
}

/// Integrals over the period that no shift of an orbit changes, but that tell how its states lag
/// behind each other and behind the forcing: those of u v, u dv, u cos(w t) and u sin(w t), where u
/// and v are neighbouring states around their means, over their sizes.
Vector lags_of(System& system, const PointRecord& record, View sizes) {
  constexpr int samples_per_piece = 24;
  const PeriodicOrbit& orbit = solution_of(record).orbit;
  const PiecewisePolynomial& profile = orbit.profile;
  const int states = profile.states();
  system.move_to(record.parameters);
  const double turns = system.forced() ? std::round(orbit.period / system.forcing_period()) : 0.0;
  Vector means;
  for (int i = 0; i < states; ++i) means.push_back(profile.mean(i));
  const auto at = [&](double phase) {
    Vector u;
    for (int i = 0; i < states; ++i)
      u.push_back((profile.periodic_value(i, phase) - means[i]) / sizes[i]);
    return u;
  };
  Vector lags(Index{4} * states, 0.0);
  Vector before = at(0);
  for (int piece = 0; piece < profile.pieces(); ++piece) {
    const double step = (profile.mesh()[piece + 1] - profile.mesh()[piece]) / samples_per_piece;
    for (int k = 1; k <= samples_per_piece; ++k) {
      const double phase = profile.mesh()[piece] + k * step;
      Vector now = at(phase);
      const Complex forcing = std::polar(step, 2 * std::numbers::pi * turns * (phase - step / 2));
      for (int i = 0; i < states; ++i) {
        const int next = (i + 1) % states;
        const double u = (now[i] + before[i]) / 2;
        // At a doubling, the profile may hold the record's period twice.
        const double way =
            (now[next] - before[next]) * record.period / orbit.period / (2 * std::numbers::pi);
        add_scaled(
            Span(lags).subspan(Index{4} * i, 4), u,
            std::array{step * (now[next] + before[next]) / 2, way, forcing.real(), forcing.imag()});
      }
      before = std::move(now);
    }
  }
  return lags;
}

}  // namespace

double tolerance_of(const Accuracy& accuracy) {
  constexpr double at_fixed_sizes = 1e-4;
  return accuracy.fixed() ? at_fixed_sizes : std::max(accuracy.tolerance, 1e-8);
}

Sameness::Sameness(SteadyEquations& equations, const Request& request)
    : equations_(equations),
      axes_(request.axes),
      tolerance_(tolerance_of(request.accuracy)),
      sizes_(equations.system().states(), 0.0) {}

// The middle, since an end may have run off to infinity.
void Sameness::learn_sizes(const Branch& branch) {
  const std::vector<Range>& ranges = branch.points[branch.points.size() / 2].ranges;
  for (int i = 0; i < count(ranges); ++i) sizes_[i] = std::max(sizes_[i], ranges[i].magnitude());
}

bool Sameness::same_place(const PointRecord& a, const PointRecord& b, double tolerance) const {
  return std::ranges::all_of(axes_, [&](const ParameterRange& axis) {
    return std::abs(a.parameters[axis.parameter] - b.parameters[axis.parameter]) <=
           slack(axis, std::max(tolerance, tolerance_));
  });
}

bool Sameness::same(const Event& a, const Event& b, const ParameterRange& along) const {
  const double gap = a.point.parameters[along.parameter] - b.point.parameters[along.parameter];
  const double error = std::fmax(2 * (a.errors[0] + b.errors[0]), 1e-4 * slack(along, tolerance_));
  return std::abs(gap) <= error && same(a.point, b.point);
}

bool Sameness::same_equilibrium(const PointRecord& a, const PointRecord& b) const {
  const Vector state = coordinates_of(equations_.system(), a);
  const Vector scales = equations_.scales_at(state);
  Vector gap = equations_.difference(state, coordinates_of(equations_.system(), b));
  for (int i = 0; i < count(gap); ++i) gap[i] /= scales[i];
  gap.push_back((a.parameters[axes_[0].parameter] - b.parameters[axes_[0].parameter]) /
                axes_[0].within.width());
  return norm(gap) < BranchProblem::same_place;
}

bool Sameness::lies_on(const PointRecord& equilibrium, const Branch& branch) const {
  System& system = equations_.system();
  system.move_to(equilibrium.parameters);
  const Vector state = coordinates_of(system, equilibrium);
  const auto offset = [&](const PointRecord& record) {
    return record.parameters[axes_[0].parameter] - equilibrium.parameters[axes_[0].parameter];
  };
  const std::vector<const PointRecord*> path = branch.path();
  for (int k = 0; k < count(path); ++k) {
    const PointRecord& a = *path[k];
    const PointRecord& b = *path[std::min(k + 1, count(path) - 1)];
    if (std::abs(offset(a)) <= BranchProblem::same_place * axes_[0].within.width() &&
        equations_.coincide(state, coordinates_of(system, a)))
      return true;
    if ((offset(a) < 0) == (offset(b) < 0)) continue;
    const double share = offset(a) / (offset(a) - offset(b));
    Vector guess = coordinates_of(system, a);
    scale(guess, 1 - share);
    add_scaled(guess, share, coordinates_of(system, b));
    if (equations_.solve_from(guess) && equations_.coincide(state, equations_.state())) return true;
  }
  return false;
}

bool Sameness::same(const PointRecord& a, const PointRecord& b, double tolerance) const {
  System& system = equations_.system();
  // Extrema have no estimate, and at a fork a solution moves with the root of the parameter's
  // error.
  const double share = std::clamp(std::sqrt(std::max(tolerance, tolerance_)), 1e-3, 3e-2);
  if (!same_place(a, b, tolerance) || std::abs(a.period - b.period) > share * a.period)
    return false;
  Vector swings;
  double largest = 0;
  for (const Range& range : a.ranges) largest = std::max(largest, range.magnitude());
  const auto advance_of = [&a](Vector rates) {
    rates.resize(a.ranges.size(), 0.0);
    scale(rates, std::isnan(a.period) ? 0.0 : a.period);
    return rates;
  };
  const Vector advance = advance_of(a.rates);
  const Vector other_advance = advance_of(b.rates);
  const std::vector<Range> others = system.angles().aligned(b.ranges, a.ranges, advance);
  for (int i = 0; i < count(a.ranges); ++i) {
    if (std::abs(advance[i] - other_advance[i]) > share * (1 + std::abs(advance[i]))) return false;
    const Range& first = a.ranges[i];
    const Range& second = others[i];
    const double size =
        system.is_angle(i) ? 1.0 : std::max({first.magnitude(), sizes_[i], 1e-6 * largest});
    swings.push_back(first.width() + 0.03 * size + std::numeric_limits<double>::min());
    const double allowed = share * swings.back();
    if (std::abs(first.min - second.min) > allowed || std::abs(first.max - second.max) > allowed)
      return false;
  }
  if (!has_profile(a) || !has_profile(b) || system.model().has_angles) return true;
  // A sinusoid's integrals reach 1/8, and the quadrature is good to a few thousandths of that.
  constexpr double same_lag = 0.01;
  Vector gap = lags_of(system, a, swings);
  add_scaled(gap, -1, lags_of(system, b, swings));
  return largest_magnitude(gap) < same_lag + share;
}

}  // namespace orbitau::core
