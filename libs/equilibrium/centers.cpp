#include "equilibrium/centers.hpp"

#include "linear/functional.hpp"
#include "model/conserved.hpp"

namespace orbitau::core {
namespace {

PeriodicOrbit orbit_at_rest(System& system, View coordinates) {
  const double delay = system.longest_delay();
  return steady_orbit(system, coordinates, delay > 0 ? delay : 1.0);
}

/// Newton's method in the parameter. The quantity is stationary, so the state's motion adds nothing
/// to its derivative.
bool move_to_level(System& system, SteadyEquations& equations, int parameter) {
  constexpr int most_steps = 30;
  const double start = system.parameter(parameter);
  for (int steps = 0; steps < most_steps; ++steps) {
    const PeriodicOrbit rest = orbit_at_rest(system, equations.state());
    const double step = system.conserved().excess(rest)[0] /
                        system.conserved().parameter_derivative(parameter, rest)[0];
    const double value = system.parameter(parameter);
    if (!std::isfinite(step)) break;
    if (std::abs(step) <= 16 * epsilon * std::max(std::abs(value), epsilon * std::abs(start)))
      return true;
    for (System* each : {&system, &equations.system()})
      each->set_parameter(parameter, value - step);
    if (!equations.solve_from(Vector(equations.state()))) break;
  }
  return false;
}

std::optional<HopfPoint> center_at(SteadyEquations& equations, std::optional<double> period) {
  constexpr int searched_roots = 40;
  equations.account_for_state_error();
  const Roots roots = rightmost_roots(equations.matrix(), searched_roots);
  const double wanted = period ? 2 * std::numbers::pi / *period : 0.0;
  const CharacteristicRoot* best = nullptr;
  for (const CharacteristicRoot& root : roots.found) {
    if (root.is_real() || root.is_stable() || root.is_unstable()) continue;
    if (best == nullptr ||
        std::abs(root.value.imag() - wanted) < std::abs(best->value.imag() - wanted))
      best = &root;
  }
  if (best == nullptr) return std::nullopt;
  return HopfPoint{.state = equations.state(),
                   .root = root_with_vector(equations.matrix(), {0, best->value.imag()}),
                   .multiplicity = best->multiplicity,
                   .unstable = roots.verdict().unstable,
                   .criticality = "degenerate",
                   .is_center = true};
}

}  // namespace

std::unique_ptr<System> without_levels(System& system) {
  auto model = std::make_shared<Model>(system.model());
  model->conserved.clear();
  return std::make_unique<System>(std::move(model), system.settings());
}

// The gradient is compared with one a little beside it.
bool is_critical_point(System& system, View coordinates, View scales) {
  constexpr double beside = 1e-3;
  constexpr double vanishing = 1e-5;
  const auto slopes_at = [&](double distance) {
    Vector moved(coordinates.begin(), coordinates.end());
    for (int i = 0; i < count(moved); ++i) moved[i] += distance * (1.5 + std::sin(i)) * scales[i];
    const PeriodicOrbit rest = orbit_at_rest(system, moved);
    Vector sums(system.conserved().size(), 0.0);
    for (const WeightedRead& read :
         weighted_reads(*system.linearize(rest).invariants().gradients, 0, Mesh(), 1))
      sums[read.equation] += std::abs(read.weight) * scales[read.state];
    return sums;
  };
  const Vector here = slopes_at(0);
  const Vector there = slopes_at(beside);
  return std::ranges::equal(here, there, [](double a, double b) { return a <= vanishing * b; });
}

std::optional<HopfPoint> center_near(System& system, int parameter, View guess,
                                     std::optional<double> period) {
  constexpr double same_period = 0.05;
  if (system.conserved().size() != 1) return std::nullopt;
  const double start = system.parameter(parameter);
  const std::unique_ptr<System> unbound = without_levels(system);
  if (unbound->linearization().invariants().rotations.size() !=
      system.linearization().invariants().rotations.size())
    return std::nullopt;
  SteadyEquations equations(*unbound);
  std::optional<HopfPoint> center;
  if (equations.solve_from(guess) &&
      is_critical_point(system, equations.state(), equations.scales_at(equations.state())) &&
      move_to_level(system, equations, parameter))
    center = center_at(equations, period);
  if (center) {
    center->value = system.parameter(parameter);
    center->error = 16 * epsilon * std::max(std::abs(center->value), std::abs(start));
  }
  system.set_parameter(parameter, start);
  const bool differs = center && period && std::abs(center->period() / *period - 1) > same_period;
  return differs ? std::nullopt : center;
}

}  // namespace orbitau::core
