#include "linear/linear_equation.hpp"

#include <numbers>

namespace orbitau::core {
namespace {

constexpr int time_samples = 16;

double typical_integral(LinearEquation& equation, int integral, View times) {
  const Window& window = equation.shape().integrals[integral].window;
  const double width = window.far - window.near;
  Vector lags(times.size());
  Vector values(times.size());
  for (int j = 0; j < count(times); ++j) lags[j] = window.near + width * (j + 0.5) / count(times);
  equation.kernel(integral, times, lags, values);
  double sum = 0;
  for (int j = 0; j < count(times); ++j) sum += std::abs(values[j]) * window.shape_at(lags[j]);
  return sum * width / count(times);
}

}  // namespace

Vector EquationShape::memories() const {
  Vector longest(kinds.size(), 0.0);
  for (const PointTerm& term : point_terms) {
    longest[term.state] = std::max(longest[term.state], term.delay);
  }
  for (const StateIntegral& integral : integrals) {
    longest[integral.state] = std::max(longest[integral.state], integral.window.far);
  }
  return longest;
}

std::vector<Coupling> coupling_sizes(LinearEquation& equation) {
  const EquationShape& shape = equation.shape();
  Vector times(time_samples);
  for (int j = 0; j < time_samples; ++j) {
    times[j] = shape.period * (j + std::numbers::inv_pi) / time_samples;
  }
  Vector rows(Index{shape.terms()} * time_samples);
  equation.coefficients(times, rows);
  const double* row = rows.data();
  const auto next_mean = [&row] {
    double sum = 0;
    for (int j = 0; j < time_samples; ++j) sum += std::abs(*row++);
    return sum / time_samples;
  };
  std::vector<Coupling> sizes;
  sizes.reserve(shape.terms());
  for (const PointTerm& term : shape.point_terms)
    sizes.push_back({term.equation, term.state, next_mean()});
  for (const IntegralTerm& term : shape.integral_terms) {
    sizes.push_back({term.equation, shape.integrals[term.integral].state,
                     next_mean() * typical_integral(equation, term.integral, times)});
  }
  return sizes;
}

void complete_scales(LinearEquation& equation, Span scales) {
  if (std::ranges::max(scales) == 0) scales[0] = 1;
  std::vector<int> open;
  for (int i = 0; i < count(scales); ++i) {
    if (scales[i] == 0) open.push_back(i);
  }
  if (open.empty()) return;
  const EquationShape& shape = equation.shape();
  std::vector<std::vector<Coupling>> couplings_of(shape.states());
  for (Coupling coupling : coupling_sizes(equation)) {
    if (coupling.to == coupling.from) continue;
    coupling.size *= Scheme::gain(shape.kinds[coupling.to], shape.period);
    couplings_of[coupling.to].push_back(coupling);
    couplings_of[coupling.from].push_back(coupling);
  }
  // Scales that are handed from state to state multiply up along a ring, and a few passes do not
  // spread the misfit where it closes. So many states start level.
  constexpr int longest_handed_on = 24;
  if (count(open) > longest_handed_on)
    std::ranges::replace(scales, 0.0, double{std::ranges::max(scales)});
  // Osborne's iteration. A state that is coupled one way only gets a coupling of 1.
  constexpr int passes = 6;
  for (int pass = 0; pass < passes; ++pass) {
    for (const int i : open) {
      double received = 0;
      double given = 0;
      for (const auto& [to, from, size] : couplings_of[i]) {
        if (to == i) received += size * scales[from];
        if (from == i && scales[to] != 0) given += size / scales[to];
      }
      const double balanced = given == 0      ? received
                              : received == 0 ? 1 / given
                                              : std::sqrt(received) / std::sqrt(given);
      scales[i] = std::isfinite(balanced) ? balanced : 0.0;
      if (scales[i] == 0 && pass > 0) scales[i] = 1;
    }
  }
}

}  // namespace orbitau::core
