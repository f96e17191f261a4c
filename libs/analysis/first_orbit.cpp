#include "analysis/first_orbit.hpp"

#include "analysis/diagnosis.hpp"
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

// Newton's method may leap from a guess to any other orbit. To first order, a solution at the
// distance d from an orbit moves by d |1 - multiplier| in a period. So a stable orbit that lies far
// away explains the simulation only if that is no more than the simulation still moves.
bool is_shown_by(const OrbitSearch::Guess& guess, double distance, const Solution& solution) {
  /// The extremes of a rough guess, or on a coarse mesh, are good to a few percent.
  constexpr double near = 0.1;
  /// The mismatch is a mean, the distance is a maximum, and the motion is not linear.
  constexpr double leeway = 10;
  if (distance <= near) return true;
  double pull = 1;
  for (const Multiplier& multiplier : solution.spectrum.multipliers) {
    if (multiplier.trivial) continue;
    pull = std::min(pull,
                    std::abs(1.0 - std::pow(multiplier.value, guess.periods_of(solution.orbit))));
  }
  return solution.verdict.stability != Stability::unstable &&
         distance * pull <= leeway * guess.mismatch;
}

struct Candidate {
  Solution solution;
  /// Whether it is the orbit that the simulation was near, or on its way to.
  bool shown = false;
};

Candidate candidate_from(System& system, Analyzer& analyzer, const OrbitSearch::Guess& guess,
                         PeriodicOrbit solved, const Analyzer::Request& request) {
  // Sizes that the user has fixed may be too coarse for the result to resemble anything.
  const double before = guess.distance_to(system, solved);
  Solution solution = analyzer.analyze(std::move(solved), request);
  const bool shown = is_shown_by(
      guess, analyzer.accuracy().fixed() ? before : guess.distance_to(system, solution.orbit),
      solution);
  return {std::move(solution), shown};
}

/// Follows a simulation from guess to guess. An unstable orbit may be one that the solution merely
/// passes, and a rough guess may lead to none, so the simulation then goes on.
class SimulationFollower {
 public:
  SimulationFollower(System& system, Analyzer& analyzer)
      : system_(system), analyzer_(analyzer), search_(system) {}

  Solution run() {
    try {
      for (;;) {
        if (std::optional<Solution> found = try_guess(next_guess())) return std::move(*found);
      }
    } catch (const Interrupted&) {
      if (!passed_) throw;
      return passed_with("interrupted");
    } catch (const NoResult& failure) {
      if (!passed_) throw;
      return passed_with(failure.what());
    }
  }

 private:
  OrbitSearch::Guess next_guess();
  std::optional<Solution> try_guess(const OrbitSearch::Guess& guess);
  void note_failure(const std::string& message, bool is_final);
  std::optional<Solution> solved_on_steps(const OrbitSearch::Guess& guess);
  Solution concluded(const OrbitSearch::Guess& guess, Candidate found);
  Solution passed_with(std::string_view failure);

  System& system_;
  Analyzer& analyzer_;
  OrbitSearch search_;
  /// The result if nothing better comes.
  std::optional<Candidate> passed_;
  int failures_ = 0;
};

// A solution that rests at an unstable equilibrium gets the time to leave it.
OrbitSearch::Guess SimulationFollower::next_guess() {
  for (bool waited = false;; waited = true) {
    if (std::optional<OrbitSearch::Guess> guess = search_.next()) return std::move(*guess);
    const RecentMotion motion = search_.recent_motion();
    const Diagnosis diagnosis = diagnose(system_, motion);
    if (waited || diagnosis.escape_time == 0) throw NoResult(diagnosis.message);
    search_.ignore_rest_until(motion.time + diagnosis.escape_time);
  }
}

std::optional<Solution> SimulationFollower::try_guess(const OrbitSearch::Guess& guess) {
  /// Of the period, within which an orbit is the one that was found before.
  constexpr double same_period = 1e-3;
  PeriodicOrbit orbit = guess.orbit;
  const Collocation::Outcome outcome = solve_from_guess(analyzer_.collocation(), system_, orbit);
  if (!outcome) {
    const bool jumps = switching_time(system_, orbit).has_value();
    if (outcome.collapsed && !jumps) return std::nullopt;
    note_failure(
        formatted("the simulation repeats after {:.6g}, but collocation finds no orbit there: {}",
                  orbit.period, with_hint(system_, orbit, outcome.failure)),
        jumps);
    return std::nullopt;
  }
  if (passed_ && !guess.settled && passed_->solution.verdict.stability == Stability::unstable &&
      std::abs(passed_->solution.orbit.period / orbit.period - 1) < same_period)
    return std::nullopt;
  Candidate found;
  try {
    found = candidate_from(system_, analyzer_, guess, std::move(orbit), {});
  } catch (const NoResult& failure) {
    // A coarse mesh may have an orbit where the equations have only a slow decay.
    std::optional<Solution> second = guess.settled ? solved_on_steps(guess) : std::nullopt;
    if (!second) note_failure(failure.what(), guess.settled || analyzer_.accuracy().fixed());
    return second;
  }
  if (guess.settled || (found.shown && found.solution.verdict.stability != Stability::unstable))
    return concluded(guess, std::move(found));
  if (found.shown || !passed_ || !passed_->shown) passed_ = std::move(found);
  return std::nullopt;
}

void SimulationFollower::note_failure(const std::string& message, bool is_final) {
  constexpr int most_failures = 6;
  if (++failures_ < most_failures && !is_final) return;
  const Diagnosis diagnosis = diagnose(system_, search_.recent_motion());
  throw NoResult(diagnosis.decays ? diagnosis.message : message);
}

// An adapted mesh sees only the solution. It may miss a thin layer of the equations, and Newton's
// method then fails or leaps to another orbit. The simulation's steps have resolved that layer.
std::optional<Solution> SimulationFollower::solved_on_steps(const OrbitSearch::Guess& guess) {
  if (analyzer_.accuracy().fixed()) return std::nullopt;
  try {
    PeriodicOrbit orbit = search_.last_on_steps();
    orbit.profile = orbit.profile.resampled(orbit.profile.mesh(), analyzer_.goal().degree);
    if (!solve_from_guess(analyzer_.collocation(), system_, orbit)) return std::nullopt;
    Candidate found =
        candidate_from(system_, analyzer_, guess, std::move(orbit), {.keeps_mesh = true});
    // Without the word of a finer mesh, it may be the simulation's noise around an equilibrium.
    if (found.shown && !std::isnan(found.solution.period_error)) return std::move(found.solution);
  } catch (const NoResult& failure) {
    log::debug("on the simulation's steps, {}", failure.what());
  }
  return std::nullopt;
}

Solution SimulationFollower::concluded(const OrbitSearch::Guess& guess, Candidate found) {
  const Solution& first = found.solution;
  const bool is_unconfirmed = !first.shortfall.empty() && first.spectrum.converged &&
                              std::isnan(first.period_error) && !is_interrupted();
  if (found.shown && !is_unconfirmed) return std::move(found.solution);
  std::optional<Solution> second = solved_on_steps(guess);
  if (second && (!found.shown || second->shortfall.empty())) return std::move(*second);
  system_.set_tail_share(first.tail_share);
  if (!found.shown) {
    found.solution.shortfall = formatted(
        "the simulation settled on an orbit of period {:.6g}, but the result is another one, to "
        "which Newton's method went from there",
        guess.orbit.period);
  }
  return std::move(found.solution);
}

Solution SimulationFollower::passed_with(std::string_view failure) {
  Candidate last = std::move(passed_).value();
  last.solution.shortfall =
      formatted("{}. The result is {}", failure,
                last.shown ? "an unstable orbit that the simulation passed on its way"
                           : "an orbit that Newton's method found away from the simulation");
  return std::move(last.solution);
}

}  // namespace

Solution solve_from_history(System& system, Analyzer& analyzer) {
  if (system.forced() && system.is_linear()) return analyzer.analyze(zero_orbit(system, 1), {});
  require_smoothing(system);
  try {
    return SimulationFollower(system, analyzer).run();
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
    std::optional<OrbitSearch::Guess> guess = OrbitSearch(system, &history).next();
    if (guess && solve_from_guess(collocation, system, guess->orbit))
      return std::move(guess->orbit);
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
