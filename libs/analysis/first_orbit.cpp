#include "analysis/first_orbit.hpp"

#include "floquet/essential.hpp"
#include "model/angles.hpp"
#include "orbit/breaks.hpp"
#include "orbit/kinks.hpp"
#include "orbit/orbit_search.hpp"
#include "simulation/history.hpp"
#include "support/cancellation.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

std::string with_hint(System& system, const PeriodicOrbit& guess, std::string failure) {
  if (const std::optional<double> time = switching_time(system, guess)) {
    failure += formatted(
        "; the right-hand side jumps near t = {:.6g}, where a state crosses a threshold, "
        "which is not supported: smooth the jump, for example with tanh",
        *time);
  }
  return failure;
}

/// A neutral equation whose jumps never die out settles on nothing.
void require_smoothing(System& system) {
  const double period = system.forced() ? system.forcing_period() : system.longest_delay();
  if (period == 0 || !system.all_delays().varying().empty()) return;
  const PeriodicOrbit rest =
      PeriodicOrbit::constant(Vector(system.states(), 0.0), period, Mesh(), 1);
  Linearization& linear = system.linearize(rest);
  if (!is_neutral(linear.shape())) return;
  for (int k = 0; k < count(linear.shape().point_terms); ++k) {
    const PointTerm& term = linear.shape().point_terms[k];
    const bool renews = system.kind(term.equation) == StateKind::renewal &&
                        system.kind(term.state) == StateKind::renewal;
    if (renews && system.graph().depends(linear.terms()[k].coefficient, uses::state)) return;
  }
  if (essential_radius(linear) < 1 - 1e-9) return;
  give_up(
      "the equation is neutral and its essential spectrum reaches the unit circle, so no "
      "simulation settles on an "
      "orbit; 'orbitau multipliers MODEL --orbit FILE' takes one from an equivalent model");
}

// An unstable orbit may be one that the solution merely passes, so the simulation goes on.
Solution follow_simulation(System& system, Analyzer& analyzer) {
  constexpr int most_failures = 6;
  constexpr int most_collapses = 40;
  OrbitSearch search(system);
  std::optional<Solution> passed;
  try {
    for (int failures = 0, collapses = 0;;) {
      OrbitSearch::Guess guess = search.next();
      const Collocation::Outcome outcome =
          solve_from_guess(analyzer.collocation(), system, guess.orbit);
      if (!outcome && switching_time(system, guess.orbit)) failures = most_failures;
      if (outcome.collapsed && failures < most_failures) {
        search.note_collapse();
        if (++collapses == most_collapses)
          give_up("the solution settles on an equilibrium, though very slowly");
      } else if (!outcome) {
        if (++failures < most_failures) continue;
        give_up("the simulation repeats after {:.6g}, but collocation finds no orbit there: {}",
                guess.orbit.period, with_hint(system, guess.orbit, outcome.failure));
      } else {
        const bool seen = passed && std::abs(passed->orbit.period / guess.orbit.period - 1) < 1e-3;
        if (seen && !guess.settled) continue;
        passed = analyzer.analyze(std::move(guess.orbit), {});
        if (passed->verdict.stability != Stability::unstable || guess.settled) return *passed;
      }
    }
  } catch (const Interrupted&) {
    if (!passed) throw;
    passed->shortfall = "interrupted. The result is an unstable orbit that the simulation passed";
    return *passed;
  } catch (const NoResult& failure) {
    if (!passed) throw;
    passed->shortfall =
        formatted("{}. The result is an unstable orbit that it passed on its way", failure.what());
    return *passed;
  }
}

}  // namespace

Solution solve_from_history(System& system, Analyzer& analyzer) {
  if (system.forced() && system.is_linear()) return analyzer.analyze(zero_orbit(system, 1), {});
  require_smoothing(system);
  try {
    return follow_simulation(system, analyzer);
  } catch (const NoResult& failure) {
    if (system.is_linear()) {
      give_up(
          "{}. The model is linear, so it has no isolated orbit. For the stability of its zero "
          "solution, add a line such as 'period 1'",
          failure.what());
    }
    if (!system.forced()) throw;
    // A forced model's period is known, so Newton's method can do without a simulation.
    constexpr int pieces = 40;
    const double period = system.forcing_period();
    const MeshGoal goal;
    PeriodicOrbit orbit = PeriodicOrbit::constant(
        equilibrium_guess(system), period,
        break_mesh(system, period, goal.degree, pieces).refined_to(pieces), goal.degree);
    if (!solve_from_guess(analyzer.collocation(), system, orbit)) throw;
    log::warn("{}. The result is the periodic solution that Newton's method finds from a constant",
              failure.what());
    return analyzer.analyze(std::move(orbit), {});
  }
}

std::optional<PeriodicOrbit> orbit_by_simulation(System& system, Collocation& collocation,
                                                 const PeriodicOrbit& history) {
  try {
    PeriodicOrbit orbit = OrbitSearch(system, &history).next().orbit;
    if (solve_from_guess(collocation, system, orbit)) return orbit;
  } catch (const NoResult& failure) {
    log::debug("from that orbit, {}", failure.what());
  }
  return std::nullopt;
}

void fit_to_model(System& system, PeriodicOrbit& orbit, bool strict) {
  /// In radians. A file may have few digits.
  constexpr double nearly_whole = 0.3;
  for (int i = 0; i < system.states(); ++i) {
    if (orbit.profile.advance(i) != 0 && !system.is_angle(i)) {
      refuse("{0} advances on the orbit, but is no angle of the model; add the line 'angle {0}'",
             system.model().states[i].name);
    }
  }
  const std::optional<Vector> advance =
      system.angles().nearest_advance(orbit.profile.advance(), nearly_whole);
  if (!advance) refuse("the orbit's advance is neither free in this model, nor whole turns");
  orbit.profile.set_advance(*advance);
  if (!system.forced()) return;
  const double period = forcing_cycles(system, orbit.period) * system.forcing_period();
  if (strict && std::abs(orbit.period / period - 1) > 1e-6) {
    refuse("the orbit's period, {:.10g}, is no multiple of the model's, {:.10g}", orbit.period,
           system.forcing_period());
  }
  orbit.period = period;
}

Solution solve_from_orbit(System& system, Analyzer& analyzer, PeriodicOrbit guess) {
  constexpr int lowest_degree = 3;
  constexpr int highest_degree = 12;
  fit_to_model(system, guess, false);
  guess = rotated_to_fastest(system, guess);
  const int degree = std::clamp(guess.profile.degree(), lowest_degree, highest_degree);
  const Mesh pins = break_mesh(system, guess.period, 0, 0);
  guess.profile = guess.profile.resampled(guess.profile.mesh().including(pins.points()), degree);
  PeriodicOrbit orbit = guess;
  const Collocation::Outcome outcome = solve_from_guess(analyzer.collocation(), system, orbit);
  try {
    if (outcome) return analyzer.analyze(std::move(orbit), {});
    give_up("no orbit was found from the given one: {}", with_hint(system, guess, outcome.failure));
  } catch (const NoResult&) {
    // Samples may be too sparse for a spike, which a simulation from them restores. An orbit of
    // another period is not the one that was meant.
    constexpr double same_period = 0.05;
    if (outcome.collapsed) throw;
    std::optional<PeriodicOrbit> simulated =
        orbit_by_simulation(system, analyzer.collocation(), guess);
    if (!simulated || std::abs(simulated->period / guess.period - 1) > same_period) throw;
    return analyzer.analyze(std::move(*simulated), {});
  }
}

}  // namespace orbitau::core
