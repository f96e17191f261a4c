#include "equilibrium/guesses.hpp"

#include <numbers>

#include "equilibrium/centers.hpp"
#include "model/angles.hpp"
#include "model/source.hpp"
#include "simulation/simulation.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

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
  Vector rates = mean;
  try {
    Simulation simulation(system, tolerance);
    const double until = system.longest_delay() > 0 ? most_delays * system.longest_delay() : 1e100;
    while (simulation.steps() < most_steps && simulation.time() < until) simulation.step(until);
    for (int k = 0; k < samples; ++k) {
      const double time = simulation.time() * (0.5 + 0.5 * k / samples);
      for (int i = 0; i < count(mean); ++i) mean[i] += simulation.record().value(i, time) / samples;
    }
    const Record& record = simulation.record();
    for (int i = 0; i < count(rates); ++i)
      rates[i] =
          2 * (record.value(i, record.end()) - record.value(i, record.end() / 2)) / record.end();
  } catch (const NoResult&) {
    return {};
  } catch (const BadInput&) {
    return {};
  }
  return coordinates_of(system, {mean, rates});
}

/// A radius of the other sign only repeats a solution.
bool is_beyond_pole(SteadyEquations& equations, View guess, const Vector& state) {
  for (int i = 0; i < count(state); ++i) {
    if (guess[i] * state[i] < 0 && equations.is_radius(state, i)) return true;
  }
  return false;
}

void add_equilibrium_from(View guess, SteadyEquations& equations, std::vector<Vector>& found) {
  if (guess.empty() || !equations.solve_from(guess)) return;
  const Vector state = equations.state();
  const auto is_same = [&](const Vector& known) { return equations.coincide(known, state); };
  if (std::ranges::none_of(found, is_same) && !is_beyond_pole(equations, guess, state))
    found.push_back(state);
}

// A delay lets the angles rotate at many rates, about one for each half turn that they make in it.
// Those lie in one interval, so the search goes both ways until it has found nothing for a while.
void add_other_rotations(SteadyEquations& equations, std::vector<Vector>& found) {
  constexpr int tries_in_turn = 8;
  constexpr int most_tries = 40 * tries_in_turn;
  const double delay = equations.system().longest_delay();
  if (found.empty() || delay == 0) return;
  const Vector first = found[0];
  for (const Rotation& rotation : equations.system().angles().rotations()) {
    for (const double step : {2 * std::numbers::pi, -2 * std::numbers::pi}) {
      Vector guess = first;
      for (int tries = 0, idle = 0; tries < most_tries && idle < 2 * tries_in_turn; ++tries) {
        const std::size_t known = found.size();
        guess[rotation.pivot] += step / tries_in_turn / delay;
        add_equilibrium_from(guess, equations, found);
        idle = found.size() > known ? 0 : idle + 1;
      }
    }
  }
}

// Where Newton's method goes far, it may have leapt past the nearest one. It then also starts from
// the model's other guesses, and on both sides of this one.
Vector nearest_to_guess(SteadyEquations& equations) {
  constexpr double near = 0.1;
  const Vector guess = guesses_of(equations.system()).guess;
  const Vector scales = equations.scales_at(guess);
  const auto distance = [&](const Vector& state) {
    double largest = 0;
    const Vector gap = equations.difference(state, guess);
    for (int i = 0; i < count(state); ++i)
      largest = std::max(largest, std::abs(gap[i]) / scales[i]);
    return largest;
  };
  if (equations.solve_from(guess) && distance(equations.state()) < near) return equations.state();
  std::vector<Vector> found = reachable_equilibria(equations);
  if (found.empty()) return {};
  const Vector first = std::ranges::min(found, {}, distance);
  for (const double share : {0.5, -0.5, 0.2, -0.2, -1.0}) {
    Vector start = guess;
    for (int i = 0; i < count(start); ++i) start[i] += share * (first[i] - guess[i]);
    add_equilibrium_from(start, equations, found);
  }
  Vector nearest = std::ranges::min(found, {}, distance);
  if (!equations.system().model().has_angles) return nearest;
  Vector turned = equations.difference(nearest, guess);
  add_scaled(turned, 1, guess);
  return equations.solve_from(turned) && equations.coincide(nearest, equations.state())
             ? equations.state()
             : nearest;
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
  add_other_rotations(equations, found);
  return found;
}

void report_no_equilibrium(const System& system, const std::string& place) {
  give_up(
      "no equilibrium was found{}{}; if there is one, give a closer guess with --equilibrium "
      "{}=...",
      place, system.model().conserved.empty() ? "" : " on the levels of the conserved quantities",
      system.model().states[0].name);
}

void require_equilibria(const System& system, const RootsWanted& wanted) {
  if (system.forced()) refuse("a model with a period has no equilibrium");
  if (wanted.count < 1) refuse("the count of roots has to be positive");
  if (!(wanted.tolerance > 0 && wanted.tolerance < 1))
    refuse("the tolerance has to lie between 0 and 1, not at {}", wanted.tolerance);
  limits::require(wanted.count, limits::multiplier_count, "the count of roots");
}

Equilibrium equilibrium_at(SteadyEquations& equations, View state, const RootsWanted& wanted) {
  equations.move_to(state);
  equations.account_for_state_error();
  Roots roots = rightmost_roots(equations.matrix(), wanted.count);
  confirm_unstable_count(equations.matrix(), roots);
  return equilibrium_with(equations.system(), state, roots, wanted);
}

Equilibrium find_equilibrium(System& system, const RootsWanted& wanted) {
  require_equilibria(system, wanted);
  SteadyEquations equations(system);
  const Vector state = nearest_to_guess(equations);
  // One level is given up, or else all.
  const int laws = count(system.model().conserved);
  for (int law = 0; state.empty() && law < laws + (laws > 1 ? 1 : 0); ++law) {
    const std::unique_ptr<System> unbound =
        without_level(system, law < laws ? std::optional(law) : std::nullopt);
    SteadyEquations own(*unbound);
    const Vector critical = nearest_to_guess(own);
    if (critical.empty() || !own.move_to(critical).empty() || !is_isolated(own)) continue;
    log::warn("{} stationary at this equilibrium, which need not lie on the level asked for",
              law < laws ? system.model().source->place(system.model().conserved[law].offset) +
                               ": this conserved quantity is"
                         : "the conserved quantities are");
    return find_equilibrium(*unbound, wanted);
  }
  if (state.empty()) report_no_equilibrium(system, "");
  return equilibrium_at(equations, state, wanted);
}

}  // namespace orbitau::core
