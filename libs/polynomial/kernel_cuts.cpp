#include "polynomial/kernel_cuts.hpp"

#include <algorithm>
#include <array>

#include "polynomial/chebyshev.hpp"
#include "polynomial/panel_bisection.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

constexpr int panel_nodes = panel_degree + 1;

struct Panel {
  double from = 0;
  double to = 0;
  /// For each function, about the integrals of its magnitude and of the polynomial's error.
  Vector masses, errors;
};

Panel sampled_panel(const SampledFunctions& functions, double from, double to) {
  const NodeSet& extrema = node_set(NodeFamily::chebyshev_extrema, panel_nodes);
  // The ends are moved inwards, where a singular or jumping function has its one-sided value.
  const double rounding = epsilon * std::max(std::abs(from), std::abs(to));
  const double inset = std::min(4 * rounding, 0.004 * (to - from));
  std::array<double, panel_nodes> points{};
  for (int j = 0; j < panel_nodes; ++j)
    points[j] = std::clamp(from_local(extrema.nodes[j], from, to), from + inset, to - inset);
  Vector rows(Index{functions.count} * panel_nodes);
  functions.evaluate(points, rows);
  Panel panel{from, to, {}, {}};
  for (Index f = 0; f < functions.count; ++f) {
    const double* values = &rows[f * panel_nodes];
    double sum = 0;
    double variation = 0;
    for (int j = 1; j < panel_nodes; ++j) {
      sum += std::abs(values[j]);
      variation += std::abs(values[j] - values[j - 1]);
    }
    double tail = 0;
    for (Index n = panel_degree - 1; n <= panel_degree; ++n)
      tail += std::abs(dot(&extrema.to_coefficients[n * panel_nodes], values, panel_nodes));
    // What has no finite value is the caller's to report. Rounding of the points is no error.
    const bool finite = std::isfinite(sum + variation);
    panel.masses.push_back(finite ? sum / panel_degree * (to - from) : 0.0);
    panel.errors.push_back(finite ? tail * (to - from) - 8 * rounding * variation : 0.0);
  }
  return panel;
}

}  // namespace

Vector sign_changes(const SampledFunctions& functions, double from, double to, int samples) {
  /// More zeros than this belong to an oscillation, which bisection resolves without landmarks.
  constexpr int most_in_function = 16;
  const auto evaluate_signs = [&functions](View points, Span rows) {
    functions.evaluate(points, rows);
    for (double& value : rows) value = value < 0 ? -1 : value > 0 ? 1 : not_a_number;
  };
  const SampledFunctions signs{functions.count, evaluate_signs};
  Vector points(samples);
  for (int j = 0; j < samples; ++j) points[j] = std::lerp(from, to, j / (samples - 1.0));
  const std::vector<SwitchBracket> brackets = bracket_switches(signs, points);
  std::vector<int> changes(functions.count, 0);
  for (const SwitchBracket& bracket : brackets) ++changes[bracket.function];
  Vector zeros;
  for (const SwitchBracket& bracket : brackets) {
    if (changes[bracket.function] <= most_in_function)
      zeros.push_back(locate_switch(signs, bracket));
  }
  return zeros;
}

Vector resolving_cuts(const SampledFunctions& functions, double from, double to, Vector landmarks) {
  /// Landmarks this close, as a share of the window, are one zero that was found twice.
  constexpr double same_landmark = 1e-12;
  /// A panel's error against the whole mass. It stays well above the rounding of the coefficients.
  constexpr double tolerance = 1e-13;
  /// Enough for a thousand oscillations within a window.
  constexpr int most_panels = 4000;
  std::ranges::sort(landmarks);
  std::vector<Panel> panels;
  double start = from;
  for (const double mark : landmarks) {
    if (std::min(mark - start, to - mark) < same_landmark * (to - from)) continue;
    panels.push_back(sampled_panel(functions, std::exchange(start, mark), mark));
  }
  panels.push_back(sampled_panel(functions, start, to));
  const auto test_for = [&functions](const std::vector<Panel>& all) {
    Vector allowed(functions.count, 0.0);
    for (const Panel& panel : all) add_scaled(allowed, tolerance, panel.masses);
    return [allowed](const Panel& panel) {
      return std::ranges::equal(panel.errors, allowed, std::less_equal{});
    };
  };
  const auto halves = [&functions](const Panel& panel, double middle) {
    return std::pair(sampled_panel(functions, panel.from, middle),
                     sampled_panel(functions, middle, panel.to));
  };
  if (!bisect_panels(panels, most_panels, test_for, halves)) {
    give_up("a kernel on [{:.6g}, {:.6g}] varies too fast to be resolved with {} panels", from, to,
            most_panels);
  }
  Vector cuts{from};
  for (const Panel& panel : panels) cuts.push_back(panel.to);
  return cuts;
}

// A feature that moves may be anywhere at another time, so the panels are then all as short as its.
Vector cuts_for_all_times(double from, double to, const std::function<Vector(double)>& cuts_at) {
  constexpr int time_samples = 5;
  /// More would cost too much, and mostly belong to a jump.
  constexpr double most_even_panels = 1000;
  if (from == to) return cuts_at(from);
  Vector first;
  bool moves = false;
  double shortest = infinity;
  for (int sample = 0; sample < time_samples; ++sample) {
    const Vector own = cuts_at(std::lerp(from, to, (sample + 0.382) / time_samples));
    if (sample == 0) first = own;
    moves = moves || own != first;
    // One short panel may be what a landmark cuts off. A feature has two in a row.
    for (int k = 0; k + 2 < count(own); ++k)
      shortest = std::min(shortest, std::max(own[k + 1] - own[k], own[k + 2] - own[k + 1]));
  }
  if (!moves) return first;
  const double panels =
      std::ceil(std::min((first.back() - first.front()) / shortest, most_even_panels));
  Vector even;
  for (int k = 0; k <= panels; ++k)
    even.push_back(std::lerp(first.front(), first.back(), k / panels));
  return even;
}

// On a whole panel the coefficients fall like 7^-n, and on a share s of it like (7/s)^-n.
int points_for_share(double share, int terms) {
  const int degree = share > 0.3 ? panel_degree : share > 0.05 ? 10 : share > 0.003 ? 6 : 4;
  return (degree + terms + 1) / 2;
}

}  // namespace orbitau::core
