#include "orbitau/linear.hpp"

#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "floquet/completeness.hpp"
#include "polynomial/kernel_cuts.hpp"
#include "support/limits.hpp"

namespace orbitau {
namespace {

core::Vector copy_of(core::View values) { return {values.begin(), values.end()}; }

void take_values(const core::Vector& given, core::Span values) {
  if (given.size() != values.size())
    core::refuse("a function gave {} values for {} times", given.size(), values.size());
  std::ranges::copy(given, values.begin());
}

void evaluate(const LinearEquation::Term& term, core::View times, core::Span values) {
  if (term.vectorized) return take_values(term.vectorized(copy_of(times)), values);
  std::ranges::transform(times, values.begin(), std::cref(term.coefficient));
}

void evaluate(const LinearEquation::Integral& integral, core::View times, core::View lags,
              core::Span values) {
  if (integral.vectorized)
    return take_values(integral.vectorized(copy_of(times), copy_of(lags)), values);
  std::ranges::transform(times, lags, values.begin(), std::cref(integral.kernel));
}

/// Of a kernel that is known by its values alone, the extrema are the landmarks.
core::Vector cuts_of(const LinearEquation::Integral& integral, double period) {
  constexpr int landmark_samples = 4000;
  const double from = integral.min_lag;
  const double to = integral.max_lag;
  if (!(from < to && std::isfinite(to))) return {};
  const double step = (to - from) / landmark_samples;
  return core::cuts_for_all_times(0, period, [&](double time) {
    const auto kernel = [&](core::View lags, core::Span values) {
      evaluate(integral, core::Vector(lags.size(), time), lags, values);
    };
    const auto rise = [&](core::View lags, core::Span values) {
      core::Vector ends;
      for (const double lag : lags) ends.insert(ends.end(), {lag - step / 2, lag + step / 2});
      core::Vector at_ends(ends.size());
      kernel(ends, at_ends);
      for (std::size_t k = 0; k < lags.size(); ++k) values[k] = at_ends[2 * k + 1] - at_ends[2 * k];
    };
    return core::resolving_cuts(
        {1, kernel}, from, to,
        core::sign_changes({1, rise}, from + step, to - step, landmark_samples));
  });
}

class GivenEquation final : public core::LinearEquation {
 public:
  explicit GivenEquation(const orbitau::LinearEquation& given) : given_(given) {
    if (!(given.period > 0 && std::isfinite(given.period)))
      core::refuse("the period has to be positive");
    if (given.states < 1) core::refuse("an equation needs at least one state");
    core::limits::require(given.states, core::limits::states, "the number of states");
    shape_.period = given.period;
    shape_.kinds.assign(given.states, core::StateKind::differential);
    for (const int state : given.renewal) shape_.kinds[checked(state)] = core::StateKind::renewal;
    for (const auto& term : given.terms) {
      if (!(term.coefficient || term.vectorized) || !(term.delay >= 0))
        core::refuse("a term needs a coefficient, and a delay that is not negative");
      shape_.point_terms.push_back({checked(term.equation), checked(term.state), term.delay});
    }
    for (const auto& integral : given.integrals) {
      if (!(integral.kernel || integral.vectorized) ||
          !(0 <= integral.min_lag && integral.min_lag <= integral.max_lag)) {
        core::refuse("an integral needs a kernel, and 0 <= min_lag <= max_lag");
      }
      shape_.integral_terms.push_back({checked(integral.equation), core::count(shape_.integrals)});
      shape_.integrals.push_back({checked(integral.state),
                                  {.near = integral.min_lag,
                                   .far = integral.max_lag,
                                   .cuts = cuts_of(integral, given.period)}});
    }
  }

  [[nodiscard]] const core::EquationShape& shape() const override { return shape_; }

  void coefficients(core::View times, core::Span rows) override {
    for (const auto& term : given_.terms) {
      evaluate(term, times, rows.first(times.size()));
      rows = rows.subspan(times.size());
    }
    std::ranges::fill(rows, 1.0);
  }

  void kernel(int integral, core::View times, core::View lags, core::Span values) override {
    evaluate(given_.integrals[integral], times, lags, values.first(times.size()));
  }

 private:
  [[nodiscard]] int checked(int state) const {
    if (state < 0 || state >= given_.states)
      core::refuse("there is no state {}: they run from 0 to {}", state, given_.states - 1);
    return state;
  }

  const orbitau::LinearEquation& given_;
  core::EquationShape shape_;
};

}  // namespace

Spectrum multipliers(const LinearEquation& equation, const OperatorOptions& options,
                     const OnProgress& on_progress) {
  return detail::watched(on_progress, "computing the multipliers", [&] {
    GivenEquation given(equation);
    if (options.degree < 1 || options.count < 1)
      core::refuse("the degree and the count have to be positive");
    core::limits::require(std::max(options.pieces, core::count(options.mesh)),
                          core::limits::intervals, "the number of pieces");
    core::limits::require(options.count, core::limits::multiplier_count,
                          "the count of multipliers");
    core::Vector phases;
    for (const double time : options.mesh) {
      if (!(time >= 0 && time <= equation.period * (1 + 1e-12)))
        core::refuse("the mesh point {} is outside the period", time);
      phases.push_back(time / equation.period);
    }
    const core::Spectrum spectrum =
        core::complete_spectrum(given, core::Mesh().including(phases).refined_to(options.pieces),
                                options.degree, options.count);
    Spectrum result = detail::published(spectrum, core::judge(spectrum));
    detail::warn_if_coarse(result);
    return result;
  });
}

}  // namespace orbitau
