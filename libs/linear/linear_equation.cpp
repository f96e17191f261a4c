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

Vector coupling_sizes(LinearEquation& equation) {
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
  const Index states = shape.states();
  Vector sizes(states * states, 0.0);
  for (const PointTerm& term : shape.point_terms) {
    sizes[term.equation * states + term.state] += next_mean();
  }
  for (const IntegralTerm& term : shape.integral_terms) {
    sizes[term.equation * states + shape.integrals[term.integral].state] +=
        next_mean() * typical_integral(equation, term.integral, times);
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
  const Index states = shape.states();
  Vector sizes = coupling_sizes(equation);
  for (int i = 0; i < states; ++i) {
    scale(Span(sizes).subspan(i * states, states), Scheme::gain(shape.kinds[i], shape.period));
  }
  // Osborne's iteration. A state that is coupled one way only gets a coupling of 1.
  constexpr int passes = 6;
  for (int pass = 0; pass < passes; ++pass) {
    for (const int i : open) {
      double received = 0;
      double given = 0;
      for (int j = 0; j < states; ++j) {
        if (j == i || scales[j] == 0) continue;
        received += sizes[i * states + j] * scales[j];
        given += sizes[j * states + i] / scales[j];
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
