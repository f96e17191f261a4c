#include "equilibrium/guesses.hpp"

#include "simulation/simulation.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

/// Over the second half of a rough simulation. Empty if the history has no value, or the solution
/// does not last.
Vector mean_of_simulation(System& system) {
  constexpr int most_steps = 300;
  constexpr int samples = 100;
  constexpr double most_delays = 30;
  constexpr double tolerance = 1e-3;
  Vector mean(system.states(), 0.0);
  try {
    Simulation simulation(system, tolerance);
    const double until = system.longest_delay() > 0 ? most_delays * system.longest_delay() : 1e100;
    while (simulation.steps() < most_steps && simulation.time() < until) simulation.step(until);
    for (int k = 0; k < samples; ++k) {
      const double time = simulation.time() * (0.5 + 0.5 * k / samples);
      for (int i = 0; i < count(mean); ++i) mean[i] += simulation.record().value(i, time) / samples;
    }
  } catch (const NoResult&) {
    return {};
  } catch (const BadInput&) {
    return {};
  }
  return mean;
}

void add_equilibrium_from(View guess, SteadyEquations& equations, std::vector<Vector>& found) {
  if (guess.empty() || !equations.solve_from(guess)) return;
  const auto is_same = [&](const Vector& other) {
    return equations.coincide(other, equations.state());
  };
  if (std::ranges::none_of(found, is_same)) found.push_back(equations.state());
}

// Where Newton's method goes far, it may have leapt past the nearest one. It then also starts from
// the model's other guesses, and on both sides of this one.
Vector nearest_to_guess(SteadyEquations& equations) {
  constexpr double near = 0.1;
  const Vector guess = guesses_of(equations.system()).guess;
  const Vector scales = equations.scales_at(guess);
  const auto distance = [&](const Vector& state) {
    double largest = 0;
    for (int i = 0; i < count(state); ++i)
      largest = std::max(largest, std::abs(state[i] - guess[i]) / scales[i]);
    return largest;
  };
  if (equations.solve_from(guess) && distance(equations.state()) < near) return equations.state();
  std::vector<Vector> found = reachable_equilibria(equations);
  if (found.empty()) report_no_equilibrium(equations.system(), "");
  const Vector first = std::ranges::min(found, {}, distance);
  for (const double share : {0.5, -0.5, 0.2, -0.2, -1.0}) {
    Vector start = guess;
    for (int i = 0; i < count(start); ++i) start[i] += share * (first[i] - guess[i]);
    add_equilibrium_from(start, equations, found);
  }
  return std::ranges::min(found, {}, distance);
}

}  // namespace

std::vector<Vector> reachable_equilibria(SteadyEquations& equations) {
  System& system = equations.system();
  std::vector<Vector> found;
  if (!system.violation().empty()) return found;
  const auto [guess, history] = guesses_of(system);
  add_equilibrium_from(guess, equations, found);
  if (history != guess) add_equilibrium_from(history, equations, found);
  add_equilibrium_from(mean_of_simulation(system), equations, found);
  return found;
}

void report_no_equilibrium(const System& system, const std::string& place) {
  give_up(
      "no equilibrium was found{}; give a closer guess with --equilibrium {}=... It has to be "
      "isolated, which it is not if the model conserves a quantity",
      place, system.model().states[0].name);
}

Equilibrium find_equilibrium(System& system, const RootsWanted& wanted) {
  if (system.forced()) refuse("a model with a period has no equilibrium");
  if (wanted.count < 1) refuse("the count of roots has to be positive");
  if (!(wanted.tolerance > 0 && wanted.tolerance < 1))
    refuse("the tolerance has to lie between 0 and 1, not at {}", wanted.tolerance);
  limits::require(wanted.count, limits::multiplier_count, "the count of roots");
  SteadyEquations equations(system);
  Vector state = nearest_to_guess(equations);
  equations.move_to(state);
  equations.account_for_state_error();
  Roots roots = rightmost_roots(equations.matrix(), wanted.count);
  confirm_unstable_count(equations.matrix(), roots);
  return equilibrium_with(std::move(state), roots, wanted);
}

}  // namespace orbitau::core
