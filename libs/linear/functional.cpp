#include "linear/functional.hpp"

#include <array>

#include "polynomial/chebyshev.hpp"

namespace orbitau::core {
namespace {

/// The reads of one integral, without an equation and its coefficient.
std::vector<WeightedRead> reads_in_window(LinearEquation& equation, int integral, double time,
                                          const Mesh& mesh, int degree) {
  /// With these, the rule also takes the kernel's polynomial on a panel.
  constexpr int points_for_kernel = 10;
  const EquationShape& shape = equation.shape();
  const Window& window = shape.integrals[integral].window;
  std::array limits{window.near, window.far};
  if (const int varying = shape.varying_window(integral); varying >= 0)
    equation.delays(varying, View(&time, 1), limits);
  Vector cuts = window.panels();
  const auto turn_at = [&](double lag) {
    return std::lround(std::floor((time - lag) / shape.period));
  };
  for (long turn = turn_at(limits[1]); turn <= turn_at(limits[0]); ++turn) {
    for (int k = 0; k < mesh.pieces(); ++k)
      cuts.push_back(time - (static_cast<double>(turn) + mesh[k]) * shape.period);
  }
  std::erase_if(cuts, [&limits](double lag) { return lag <= limits[0] || lag >= limits[1]; });
  cuts.insert(cuts.end(), limits.begin(), limits.end());
  std::ranges::sort(cuts, std::greater{});

  const QuadratureRule& rule = gauss_legendre(degree + points_for_kernel);
  std::vector<WeightedRead> reads;
  Vector times;
  Vector lags;
  for (int k = 0; k + 1 < count(cuts); ++k) {
    for (int j = 0; j < count(rule.nodes); ++j) {
      const double lag = lags.emplace_back(from_local(rule.nodes[j], cuts[k], cuts[k + 1]));
      times.push_back(window.separated ? time - lag : time);
      reads.push_back({0, shape.integrals[integral].state, lag,
                       (cuts[k] - cuts[k + 1]) / 2 * rule.weights[j] * window.shape_at(lag)});
    }
  }
  Vector kernel(reads.size());
  equation.kernel(integral, times, lags, kernel);
  for (int k = 0; k < count(reads); ++k) reads[k].weight *= kernel[k];
  return reads;
}

}  // namespace

std::vector<WeightedRead> weighted_reads(LinearEquation& equation, double time, const Mesh& mesh,
                                         int degree) {
  const EquationShape& shape = equation.shape();
  Vector coefficients(shape.terms());
  equation.coefficients(View(&time, 1), coefficients);
  std::vector<WeightedRead> reads;
  int next = 0;
  for (const PointTerm& term : shape.point_terms) {
    double delay = term.delay;
    if (const int varying = shape.varying_delay(next); varying >= 0)
      equation.delays(varying, View(&time, 1), Span(&delay, 1));
    reads.push_back({term.equation, term.state, delay, coefficients[next++]});
  }
  for (const IntegralTerm& term : shape.integral_terms) {
    for (const WeightedRead& read : reads_in_window(equation, term.integral, time, mesh, degree))
      reads.push_back({term.equation, read.state, read.lag, coefficients[next] * read.weight});
    ++next;
  }
  return reads;
}

}  // namespace orbitau::core
