#include "families/orbits/classification.hpp"

#include "families/orbits/criticality.hpp"
#include "families/orbits/origin.hpp"
#include "orbit/orbit_solver.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

Event event_at(OrbitBranchProblem& problem, const continuation::TestZero& zero, EventType type) {
  // The critical multipliers are on the circle by construction, whatever their last digits say.
  constexpr double blur = 1e-5;
  const Evaluation& evaluation = evaluation_of(zero.point);
  Solution solution = evaluation.solution;
  Spectrum blurred = solution.spectrum;
  for (Multiplier& multiplier : blurred.multipliers)
    multiplier.error = std::fmax(blur, 10 * blurred.trivial_error);
  solution.verdict = judge(blurred);
  if (solution.verdict.stability == Stability::stable)
    solution.verdict.stability = Stability::undecided;
  solution.shortfall.clear();
  OrbitSpace& space = problem.space();
  const PeriodicOrbit orbit = space.orbit_of(zero.point);
  const Variation tangent = space.variation_of(orbit, zero.point.tangent);
  solution.orbit = orbit;
  if (type == EventType::branch_point)
    clear_vanishing_states(problem.system(), solution.orbit, tangent);
  solution.parameters = problem.system().parameters();
  return {.type = type,
          .point = orbit_record(problem.system(), std::move(solution)),
          .errors = zero.errors,
          .criticality = type == EventType::period_doubling ? criticality_of(0) : "",
          .details = tangent};
}

std::string doubling_criticality(OrbitBranchProblem& problem, Analyzer& analyzer,
                                 const continuation::TestZero& zero, const Solution& doubling) {
  if (problem.system().is_linear()) return criticality_of(0);
  // The test function is -1 to the power of the number of multipliers beyond -1.
  const int stable_sign = evaluation_of(zero.point).multipliers.beyond(-1) % 2 == 0 ? 1 : -1;
  const int unstable_side =
      -zero.sign_after * stable_sign * (zero.point.tangent.back() > 0 ? 1 : -1);
  OrbitSpace& space = problem.space();
  OrbitProblem doubled({problem.system(), space.parameters(), {space.range(0)}},
                       problem.collocation(), problem.goal(), 0);
  continuation::Point origin = start_at_doubling(doubled, analyzer, doubling);
  int bend = bend_at(doubled, origin, analyzer.accuracy().tolerance);
  if (bend == 0) {  // in a narrow range, each point may have seemed to stray
    cover_first_step(doubled, origin);
    bend = bend_at(doubled, origin, analyzer.accuracy().tolerance);
  }
  return criticality_of(unstable_side * bend);
}

/// Seen from the doubled branch, it is supercritical if the critical multiplier is inside there.
std::string rejoining_criticality(OrbitBranchProblem& problem, const continuation::TestZero& zero,
                                  double tolerance) {
  const int bend = bend_at(problem, zero.point, tolerance);
  // Past the event, the test function is det(1 - M) over a slope that has the sign of the bend.
  const int stable_sign = evaluation_of(zero.point).multipliers.beyond(1) % 2 == 0 ? 1 : -1;
  return criticality_of(zero.sign_after * bend * stable_sign);
}

std::vector<Event> at_branch_point(OrbitBranchProblem& problem, const continuation::TestZero& zero,
                                   double tolerance) {
  // A mesh's error can turn a steep branch back where no multiplier is anywhere near 1.
  constexpr double near_one = 0.05;
  constexpr double turning_slope = 1e-4;
  constexpr double same_halves = 1e-2;
  const Multipliers& multipliers = evaluation_of(zero.point).multipliers;
  if (multipliers.distance_to(1) > near_one) return {};
  Event event = event_at(problem, zero, EventType::branch_point);
  event.from_side = zero.point.tests[OrbitBranchProblem::fold].value == 0 ||
                    std::abs(problem.steepness(zero.point)) < turning_slope;
  if (event.from_side && repetitions(problem.system(), solution_of(event.point).orbit,
                                     problem.space().swing(), same_halves) == 2) {
    event.type = EventType::period_doubling;
    event.point.period /= 2;
    event.criticality = rejoining_criticality(problem, zero, tolerance);
  }
  return {std::move(event)};
}

/// The side branch of a pitchfork turns where it meets the main one. If rounding has hidden the
/// branch point there, the orbit still shows it: its halves are alike, or a state vanishes.
Event at_fold(OrbitBranchProblem& problem, const continuation::TestZero& zero, double tolerance) {
  const double same_halves = std::clamp(100 * tolerance, 1e-4, 1e-2);
  constexpr double aside = 0.02;
  Event event = event_at(problem, zero, EventType::fold);
  PeriodicOrbit orbit = solution_of(event.point).orbit;
  const std::vector<bool> zeros =
      clear_vanishing_states(problem.system(), orbit, tangent_at(event));
  bool vanishes = false;
  for (int i = 0; i < count(zeros); ++i)
    vanishes = vanishes || (zeros[i] && tangent_at(event).profile.rough_range(i).magnitude() >
                                            aside * problem.space().swing()[i]);
  const bool is_twice =
      !is_constant(orbit) &&
      repetitions(problem.system(), orbit, problem.space().swing(), same_halves) == 2;
  if (!vanishes && !is_twice) return event;
  event = event_at(problem, zero, EventType::branch_point);
  event.from_side = true;
  if (!is_twice) return event;
  event.type = EventType::period_doubling;
  event.point.period /= 2;
  event.criticality = criticality_of(0);
  if (std::optional<continuation::Point> beside = point_beside(problem, zero.point, -aside)) {
    problem.evaluate(*beside);
    const Multipliers& multipliers = evaluation_of(*beside).multipliers;
    if (const int critical = multipliers.nearest(1); critical >= 0)
      event.criticality = criticality_of(-beside->growth[critical].sign());
  }
  return event;
}

std::vector<Event> by_multipliers(OrbitBranchProblem& problem, const continuation::TestZero& zero) {
  // A real multiplier that is double may come out with a tiny imaginary part.
  constexpr double nearly_real = 1e-5;
  const std::vector<Multiplier>& multipliers = evaluation_of(zero.point).multipliers.list();
  std::vector<Event> events;
  int complex = 0;
  for (const int rank : zero.ranks) {
    if (rank >= count(multipliers)) continue;
    const Complex value = multipliers[rank].value;
    if (std::abs(value.imag()) <= nearly_real) {
      events.push_back(event_at(
          problem, zero, value.real() < 0 ? EventType::period_doubling : EventType::branch_point));
    } else if (complex++ % 2 == 0) {
      events.push_back(event_at(problem, zero, EventType::torus));
    }
  }
  return events;
}

}  // namespace

std::vector<Event> classify(OrbitBranchProblem& problem, Analyzer& analyzer,
                            const continuation::TestZero& zero) {
  switch (zero.test) {
    case OrbitBranchProblem::fold: return {at_fold(problem, zero, analyzer.accuracy().tolerance)};
    case OrbitBranchProblem::branch_point:
      return at_branch_point(problem, zero, analyzer.accuracy().tolerance);
    case OrbitBranchProblem::doubling: {
      Event event = event_at(problem, zero, EventType::period_doubling);
      event.criticality = doubling_criticality(problem, analyzer, zero, solution_of(event.point));
      return {std::move(event)};
    }
    default: return by_multipliers(problem, zero);
  }
}

const Variation& tangent_at(const Event& event) {
  return std::any_cast<const Variation&>(event.details);
}

}  // namespace orbitau::core
