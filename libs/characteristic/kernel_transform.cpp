#include "characteristic/kernel_transform.hpp"

#include <utility>

#include "characteristic/pencil.hpp"
#include "polynomial/chebyshev.hpp"
#include "polynomial/panel_bisection.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

using Panel = KernelTransform::Panel;
constexpr int panel_terms = KernelTransform::panel_terms;
using Series = std::array<double, panel_terms + 1>;

Series legendre_values(double x) {
  Series values{1, x};
  for (int n = 1; n < panel_terms; ++n) {
    values[n + 1] = ((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1);
  }
  return values;
}

/// Row n holds the weights of the values at the Gauss nodes in coefficient n.
const Vector& legendre_projection() {
  static const Vector table = [] {
    const QuadratureRule& rule = gauss_legendre(panel_terms);
    Vector weights(Index{panel_terms} * panel_terms);
    for (int j = 0; j < panel_terms; ++j) {
      const Series values = legendre_values(rule.nodes[j]);
      for (int n = 0; n < panel_terms; ++n)
        weights[n * panel_terms + j] = (n + 0.5) * rule.weights[j] * values[n];
    }
    return weights;
  }();
  return table;
}

std::array<double, panel_terms> values_on(const Window& window, const Kernel& kernel, double from,
                                          double to) {
  const Vector& nodes = gauss_legendre(panel_terms).nodes;
  const std::array<double, panel_terms> times{};
  std::array<double, panel_terms> lags{};
  std::array<double, panel_terms> values{};
  for (int j = 0; j < panel_terms; ++j) lags[j] = from_local(nodes[j], from, to);
  kernel(times, lags, values);
  for (int j = 0; j < panel_terms; ++j) values[j] *= window.shape_at(lags[j]);
  spend(6.0 * panel_terms);
  return values;
}

Panel fitted_panel(const Window& window, const Kernel& kernel, double from, double to,
                   double parent_error = infinity) {
  Panel panel{.from = from,
              .to = to,
              .values = values_on(window, kernel, from, to),
              .parent_error = parent_error};
  for (Index n = 0; n < panel_terms; ++n)
    panel.series[n] =
        dot(View(legendre_projection()).subspan(n * panel_terms, panel_terms), panel.values);
  panel.error = std::abs(panel.series[panel_terms - 1]) + std::abs(panel.series[panel_terms - 2]);
  return panel;
}

/// The error in a coefficient that comes from the rounding of the values and of the lags.
double coefficient_rounding(const Panel& panel) {
  const auto [low, high] = std::ranges::minmax(panel.values);
  const double slope = 2 * (high - low) / (panel.to - panel.from);
  return epsilon * (48 * std::max(-low, high) + 4 * panel.to * slope);
}

double total_mass(const std::vector<Panel>& panels) {
  const Vector& weights = gauss_legendre(panel_terms).weights;
  double sum = 0;
  for (const Panel& panel : panels) {
    for (int j = 0; j < panel_terms; ++j)
      sum += (panel.to - panel.from) / 2 * weights[j] * std::abs(panel.values[j]);
  }
  return sum;
}

/// Drops the terms that are only rounding, and expands lag * K by
/// x P_n = ((n + 1) P_n+1 + n P_n-1) / (2n + 1).
void finish_series(Panel& panel) {
  const double noise = 8 * epsilon * largest_magnitude(panel.values);
  int terms = panel_terms;
  while (terms > 1 && std::abs(panel.series[terms - 1]) < noise) panel.series[--terms] = 0;
  const double half = (panel.to - panel.from) / 2;
  for (int n = 0; n < terms; ++n) {
    const double share = half * panel.series[n] / (2 * n + 1);
    panel.moment_series[n] += (panel.from + half) * panel.series[n];
    panel.moment_series[n + 1] += (n + 1) * share;
    if (n > 0) panel.moment_series[n - 1] += n * share;
  }
  panel.terms = terms + 1;
  panel.error += noise;
}

// By P'_n+1 - P'_n-1 = (2n + 1) P_n, and P_n(+-1) = (+-1)^n.
void differentiate(Panel& panel) {
  Series series = panel.series;
  for (int order = 0; order < KernelTransform::smoothness; ++order) {
    Series slope{};
    std::array<double, 2> tails{};
    for (int n = panel_terms - 1; n >= 0; --n) {
      panel.at_to[order] += series[n];
      panel.at_from[order] += n % 2 == 0 ? series[n] : -series[n];
      slope[n] = (2 * n + 1) * (tails[n % 2] += series[n + 1]) * 2 / (panel.to - panel.from);
    }
    series = slope;
  }
  static const std::vector<Series> at_nodes = [] {
    std::vector<Series> table;
    for (const double node : gauss_legendre(panel_terms).nodes)
      table.push_back(legendre_values(node));
    return table;
  }();
  for (int j = 0; j < panel_terms; ++j) panel.highest[j] = dot(series, at_nodes[j]);
}

/// sum c_n sign^n i_n(w) exp(-w) for a panel's two series, where Re w >= 0.
struct BesselSums {
  Complex plain;
  Complex moment;
};

// The upward recurrence, which is stable while n < |w|.
BesselSums sum_upward(const Panel& panel, Complex w, double sign) {
  const Complex inverse = reciprocal(w);
  const Complex far_end = std::exp(-2.0 * w);
  Complex below = 0.5 * (1.0 + far_end) * inverse;
  Complex here = 0.5 * (1.0 - far_end) * inverse;
  BesselSums sums;
  double parity = 1;
  for (int n = 0; n < panel.terms; ++n, parity *= sign) {
    sums.plain += parity * panel.series[n] * here;
    sums.moment += parity * panel.moment_series[n] * here;
    below = std::exchange(here, below - (2.0 * n + 1) * inverse * here);
  }
  return sums;
}

// Miller's downward recurrence for y_n = i_n (2n + 1)!! / w^n, which holds at w = 0 too. It is
// normalized by exp(w) = (1 + w) i_0 + w i_1.
BesselSums sum_downward(const Panel& panel, Complex w, double sign) {
  const double size = std::sqrt(std::norm(w));
  const int start = static_cast<int>(std::fmax(panel.terms, size) + 0.75 * size) + 10;
  const Complex square = w * w;
  Complex above = 0;
  Complex here = 1;
  BesselSums sums;
  for (int n = start;; --n) {
    if (n < panel.terms) {
      const Complex ratio = sign / (2 * n + 3) * w;
      sums = {panel.series[n] * here + ratio * sums.plain,
              panel.moment_series[n] * here + ratio * sums.moment};
    }
    if (n == 0) break;
    above = std::exchange(here, here + 1.0 / ((2 * n + 1) * (2 * n + 3)) * square * above);
  }
  const Complex factor = reciprocal((1.0 + w) * here + square * above / 3.0);
  return {sums.plain * factor, sums.moment * factor};
}

}  // namespace

// Along a branch, mostly only the factor that the states give a kernel changes. NaN if more has.
double KernelTransform::multiple_of_panels(const Window& window, const Kernel& kernel) const {
  double factor = not_a_number;
  double reached = window.near;
  for (const Panel& panel : panels_) {
    if (panel.from != std::exchange(reached, panel.to)) return not_a_number;
    const std::array values = values_on(window, kernel, panel.from, panel.to);
    if (&panel == panels_.data()) factor = values[panel_terms / 2] / panel.values[panel_terms / 2];
    for (int j = 0; j < panel_terms; ++j) {
      if (!(std::abs(values[j] - factor * panel.values[j]) <= 4 * epsilon * std::abs(values[j])))
        return not_a_number;
    }
  }
  return reached == window.far ? factor : not_a_number;
}

// Left of the imaginary axis the transform magnifies a kernel's tail. So the window's panels are
// refined until each is resolved against its own values, and not against the kernel's peak.
bool KernelTransform::resolve(const Window& window, const Kernel& kernel, double depth) {
  /// Enough for thousands of oscillations. What is then left unresolved counts in Value::error.
  constexpr int most_panels = 8192;
  /// Halving gains less than this only at a singularity, or in the noise of a difference.
  constexpr double converging = 64;
  const Vector cuts = window.far == window.near ? Vector{} : window.panels();
  if (cuts == cuts_ && depth == depth_ &&
      std::isnormal(factor_ = multiple_of_panels(window, kernel)))
    return true;
  panels_.clear();
  cuts_ = cuts;
  depth_ = depth;
  factor_ = 1;
  if (cuts.empty()) return true;
  for (int k = 1; k < count(cuts); ++k)
    panels_.push_back(fitted_panel(window, kernel, cuts[k - 1], cuts[k]));
  const auto is_finite = [](const Panel& panel) { return all_finite(panel.values); };
  const auto test_for = [&](const std::vector<Panel>& all) {
    return [&, negligible = epsilon * total_mass(all)](const Panel& panel) {
      if (!is_finite(panel) || panel.error <= coefficient_rounding(panel)) return true;
      const double weight = (panel.to - panel.from) * std::exp(depth * panel.to / window.far);
      return panel.error * converging > panel.parent_error && panel.error * weight < negligible;
    };
  };
  const auto halves = [&](const Panel& whole, double middle) {
    return std::pair(fitted_panel(window, kernel, whole.from, middle, whole.error),
                     fitted_panel(window, kernel, middle, whole.to, whole.error));
  };
  bisect_panels(panels_, most_panels, test_for, halves);
  if (!std::ranges::all_of(panels_, is_finite)) return false;
  std::erase_if(panels_, [](const Panel& panel) { return largest_magnitude(panel.values) == 0; });
  std::ranges::for_each(panels_, finish_series);
  spend(15.0 * panel_terms * count(panels_));
  if (depth > 0) std::ranges::for_each(panels_, differentiate);
  return true;
}

// Each panel's exponential is taken from the end at which it is largest.
KernelTransform::Value KernelTransform::operator()(Complex lambda) const {
  spend(3.0 * panel_terms * count(panels_));
  const bool decays = lambda.real() >= 0;
  const double sign = decays ? -1.0 : 1.0;
  Value total;
  for (const Panel& panel : panels_) {
    const double width = panel.to - panel.from;
    const Complex w = -sign * width / 2 * lambda;
    const BesselSums sums = std::norm(w) <= panel_terms * panel_terms ? sum_downward(panel, w, sign)
                                                                      : sum_upward(panel, w, sign);
    const Complex factor = factor_ * width * std::exp(-lambda * (decays ? panel.from : panel.to));
    total.value += factor * sums.plain;
    total.slope -= factor * sums.moment;
    total.error +=
        magnitude(factor) * (panel.error / std::fmax(1, w.real()) +
                             epsilon * magnitude(lambda) * panel.to * magnitude(sums.plain));
  }
  return total;
}

// Each panel counts with its mass, or with its variation and the jumps at the ends of a run of such
// panels. The better choice for each leaves out the variation of a singular end.
double KernelTransform::bound(double abscissa, double modulus) const {
  // The nodes miss a little of each extremum.
  constexpr double safety = 1.1;
  const QuadratureRule& rule = gauss_legendre(panel_terms);
  double last_by_mass = 0;
  double last_by_parts = infinity;
  double value = 0;
  double weight = 0;
  for (const Panel& panel : panels_) {
    const double closed =
        std::min(last_by_mass, last_by_parts + std::abs(value) * weight / modulus);
    const double first = panel.values.front();
    weight = std::exp(-abscissa * panel.from);
    const bool adjoins = &panel != panels_.data() && (&panel - 1)->to == panel.from;
    last_by_parts =
        std::min(closed + std::abs(first) * weight / modulus,
                 adjoins ? last_by_parts + std::abs(first - value) * weight / modulus : infinity);
    last_by_mass = closed;
    value = first;
    for (int j = 0; j < panel_terms; ++j) {
      const double here = std::exp(-abscissa * from_local(rule.nodes[j], panel.from, panel.to));
      last_by_mass +=
          (panel.to - panel.from) / 2 * rule.weights[j] * std::abs(panel.values[j]) * here;
      last_by_parts += std::abs(panel.values[j] - value) * std::max(weight, here) / modulus;
      value = panel.values[j];
      weight = here;
    }
    weight = std::max(weight, std::exp(-abscissa * panel.to));
  }
  const double least = std::fmin(last_by_mass, last_by_parts + std::abs(value) * weight / modulus);
  return safety * std::abs(factor_) *
         (depth_ > 0 ? std::fmin(least, bound_by_derivatives(abscissa, modulus)) : least);
}

// Far left, a tail's variation is huge, but the transform of a smooth kernel falls much faster than
// that over the modulus. Each partial integration leaves the jumps of one more derivative.
double KernelTransform::bound_by_derivatives(double abscissa, double modulus) const {
  const QuadratureRule& rule = gauss_legendre(panel_terms);
  const auto jumps = [&](View before, View after, double lag) {
    double sum = 0;
    for (int order = smoothness - 1; order >= 0; --order)
      sum = (sum + std::abs(after[order] - before[order])) / modulus;
    return sum * std::exp(-abscissa * lag);
  };
  const std::array<double, smoothness> none{};
  double sum = 0;
  for (int k = 0; k < count(panels_); ++k) {
    const Panel& panel = panels_[k];
    const bool adjoins = k > 0 && panels_[k - 1].to == panel.from;
    sum += jumps(adjoins ? panels_[k - 1].at_to : none, panel.at_from, panel.from);
    if (k + 1 == count(panels_) || panels_[k + 1].from != panel.to)
      sum += jumps(panel.at_to, none, panel.to);
    double mass = 0;
    for (int j = 0; j < panel_terms; ++j)
      mass += rule.weights[j] * std::abs(panel.highest[j]) *
              std::exp(-abscissa * from_local(rule.nodes[j], panel.from, panel.to));
    sum += (panel.to - panel.from) / 2 * mass / std::pow(modulus, smoothness);
  }
  return sum;
}

}  // namespace orbitau::core
