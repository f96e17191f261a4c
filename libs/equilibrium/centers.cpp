#include "equilibrium/centers.hpp"

#include "model/conserved.hpp"

namespace orbitau::core {
namespace {

/// The secant method in the parameter, along the equilibria. Returns the error of its value.
std::optional<double> move_to_level(System& system, SteadyEquations& equations, int parameter,
                                    int law) {
  constexpr int most_steps = 30;
  constexpr double first_step = 1e-6;
  /// A step this short that brings no gain is rounding.
  constexpr double settled = 1e-10;
  const auto excess_at = [&](double value) {
    for (System* each : {&system, &equations.system()}) each->set_parameter(parameter, value);
    if (!equations.solve_from(Vector(equations.state()))) return not_a_number;
    const double delay = system.longest_delay();
    return system.conserved().excess(
        steady_orbit(system, equations.state(), delay > 0 ? delay : 1.0))[law];
  };
  const double start = system.parameter(parameter);
  const double unit = start != 0 ? std::abs(start) : 1.0;
  double value = start;
  double step = first_step * unit;
  double last = excess_at(value - step);
  double slope = not_a_number;
  for (int steps = 0; steps < most_steps; ++steps) {
    const double excess = excess_at(value);
    const double size = std::max(std::abs(value), unit);
    const bool is_short = std::abs(step) < settled * size;
    if (!is_short) slope = (excess - last) / step;
    step = -excess / slope;
    if (!std::isfinite(step)) break;
    if (excess == 0 || (is_short && std::abs(excess) > std::abs(last) / 2) ||
        std::abs(step) < epsilon * epsilon * size)
      return 2 * std::abs(step) + 16 * epsilon * size;
    value += step;
    last = excess;
  }
  return std::nullopt;
}

std::vector<HopfPoint> centers_at(SteadyEquations& equations) {
  constexpr int searched_roots = 40;
  equations.account_for_state_error();
  const Roots roots = rightmost_roots(equations.matrix(), searched_roots);
  std::vector<HopfPoint> centers;
  for (const CharacteristicRoot& root : roots.found) {
    if (root.is_real() || root.is_stable() || root.is_unstable()) continue;
    centers.push_back({.state = equations.state(),
                       .root = root_with_vector(equations.matrix(), {0, root.value.imag()}),
                       .multiplicity = root.multiplicity,
                       .unstable = roots.verdict().unstable,
                       .criticality = "degenerate"});
  }
  return centers;
}

std::vector<HopfPoint> centers_of_law(System& system, int parameter, View guess, int law) {
  const std::unique_ptr<System> unbound = without_level(system, law);
  if (unbound->linearization().invariants().rotations.size() !=
      system.linearization().invariants().rotations.size())
    return {};
  SteadyEquations equations(*unbound);
  if (!equations.solve_from(guess) || !is_isolated(equations)) return {};
  const std::optional<double> error = move_to_level(system, equations, parameter, law);
  if (!error) return {};
  std::vector<HopfPoint> centers = centers_at(equations);
  for (HopfPoint& center : centers) {
    center.parameters = system.parameters();
    center.error = *error;
    center.stationary = law;
  }
  return centers;
}

}  // namespace

std::unique_ptr<System> without_level(System& system, std::optional<int> law) {
  auto model = std::make_shared<Model>(system.model());
  if (law) {
    model->conserved.erase(model->conserved.begin() + *law);
  } else {
    model->conserved.clear();
  }
  return std::make_unique<System>(std::move(model), system.settings());
}

// Newton's step on det Delta tells how far the nearest root is, if one is near.
bool is_isolated(SteadyEquations& equations) {
  /// Of the typical rate. A line of equilibria is met less exactly than a point.
  constexpr double at_zero = 1e-6;
  CharacteristicMatrix& matrix = equations.matrix();
  const Pencil& factors = matrix.factored_at(0);
  return !factors.is_singular() &&
         std::abs(factors.log_determinant_slope()) * at_zero * matrix.typical_rate() < 1;
}

std::vector<HopfPoint> centers_near(System& system, int parameter, double start, View guess) {
  std::vector<HopfPoint> centers;
  for (int law = 0; law < system.conserved().size() && centers.empty(); ++law) {
    system.set_parameter(parameter, start);
    centers = guess.empty() ? centers_of_law(system, parameter, guesses_of(system).guess, law)
                            : centers_of_law(system, parameter, guess, law);
  }
  return centers;
}

std::optional<HopfPoint> center_near(System& system, int parameter, double start, View guess,
                                     std::optional<double> period) {
  constexpr double same_period = 0.05;
  const std::vector<HopfPoint> centers = centers_near(system, parameter, start, guess);
  if (centers.empty()) return std::nullopt;
  if (!period) return std::ranges::max(centers, {}, &HopfPoint::period);
  const auto miss = [&](const HopfPoint& center) {
    return std::abs(center.period() / *period - 1);
  };
  HopfPoint nearest = std::ranges::min(centers, {}, miss);
  if (miss(nearest) > same_period) return std::nullopt;
  return nearest;
}

}  // namespace orbitau::core
