#include "families/orbits/origin.hpp"

#include "continuation/continuation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

using continuation::Point;

Point heading(OrbitProblem& problem, const PeriodicOrbit& orbit, Variation direction) {
  Point origin = problem.space().point_of(orbit);
  origin.tangent = problem.space().direction_of(orbit, std::move(direction));
  problem.normalize(origin);
  return origin;
}

void cover_orbit(OrbitProblem& problem, const PeriodicOrbit& orbit) {
  problem.space().cover_swing(Scales(problem.system(), orbit).states());
  problem.space().cover(orbit);
}

/// States that are zero have no size. They take the one at which the new branch starts to bend.
void find_state_scales(OrbitProblem& problem, Point& origin, const std::vector<bool>& zeros) {
  constexpr int most_tries = 40;
  constexpr double factor = 4;
  constexpr double least_bend = 1e-4;
  constexpr double most_bend = 1e-2;
  if (problem.system().is_linear()) return;
  for (int tries = 0, last = 0; tries < most_tries; ++tries) {
    const std::optional<Point> first =
        point_beside(problem, origin, first_step_from_bifurcation, infinity);
    const double bend =
        first ? std::abs(first->unknowns.back() - origin.unknowns.back()) / problem.space().range(0)
              : infinity;
    const int wanted = bend > most_bend ? -1 : bend < least_bend ? 1 : 0;
    if (wanted == 0 || (wanted > 0 && last < 0)) return;
    last = wanted;
    problem.space().rescale_states(zeros, std::pow(factor, wanted));
    problem.normalize(origin);
  }
}

/// The profile on the operator's mesh, which resolves the eigenfunctions too.
PiecewisePolynomial with_room(const Solution& solution) {
  const PiecewisePolynomial& profile = solution.orbit.profile;
  return profile.resampled(solution.discretization.mesh, profile.degree());
}

/// The states that are zero on the orbit, and in which the direction has no more than its solver's
/// noise, stay exactly zero if the equations let them.
Point leave(OrbitProblem& problem, const PeriodicOrbit& orbit, Variation direction) {
  constexpr double noise = 1e-5;
  System& system = problem.system();
  const Scales scales(system, orbit);
  std::vector<bool> zeros;
  Vector shares;
  for (int i = 0; i < system.states(); ++i) {
    zeros.push_back(orbit.profile.rough_range(i).magnitude() == 0);
    shares.push_back(direction.profile.rough_range(i).magnitude() / scales.states()[i]);
  }
  std::vector<bool> staying = zeros;
  const double largest = largest_magnitude(shares);
  for (int i = 0; i < count(shares); ++i) staying[i] = zeros[i] && shares[i] < noise * largest;
  staying = system.invariant_zeros(std::move(staying));
  for (int i = 0; i < count(shares); ++i) {
    zeros[i] = zeros[i] && !staying[i];
    for (int k = 0; staying[i] && k < direction.profile.pieces(); ++k)
      std::fill_n(direction.profile.at(k, i), direction.profile.terms(), 0.0);
  }
  Point origin = heading(problem, orbit, std::move(direction));
  if (std::ranges::count(zeros, true) > 0) find_state_scales(problem, origin, zeros);
  problem.space().enter(origin);
  return origin;
}

}  // namespace

std::vector<bool> clear_vanishing_states(System& system, PeriodicOrbit& orbit,
                                         const Variation& tangent) {
  // Of the state's change along a unit of the branch. A branch point is located better than that.
  constexpr double negligible = 1e-4;
  std::vector<bool> zeros(system.states());
  for (int i = 0; i < system.states(); ++i)
    zeros[i] = orbit.profile.rough_range(i).magnitude() <=
               negligible * tangent.profile.rough_range(i).magnitude();
  zeros = system.invariant_zeros(std::move(zeros));
  for (int i = 0; i < system.states(); ++i) {
    for (int k = 0; zeros[i] && k < orbit.profile.pieces(); ++k)
      std::fill_n(orbit.profile.at(k, i), orbit.profile.terms(), 0.0);
  }
  return zeros;
}

std::optional<Point> point_beside(OrbitProblem& problem, const Point& origin, double distance,
                                  double stray) {
  Point point;
  point.basis = origin.basis;
  point.unknowns = origin.unknowns;
  add_scaled(point.unknowns, distance, origin.tangent);
  const Vector guess = point.unknowns;
  const Vector normal = problem.weighted(origin, origin.tangent);
  if (!problem.correct(point, {normal, -1, true}).failure.empty() ||
      problem.length(point, continuation::difference(point.unknowns, guess)) >
          stray * std::abs(distance))
    return std::nullopt;
  problem.normalize(point);
  return point;
}

void cover_first_step(OrbitProblem& problem, Point& origin) {
  constexpr double steps_in_range = 50;
  if (const std::optional<Point> first =
          point_beside(problem, origin, first_step_from_bifurcation, infinity)) {
    problem.space().cover_parameter(
        0, steps_in_range * std::abs(first->unknowns.back() - origin.unknowns.back()));
  }
  problem.normalize(origin);
  problem.space().enter(origin);
}

void keep_up_with(const PeriodicOrbit& orbit, Analyzer& analyzer) {
  while (analyzer.accuracy().fixed() && 2 * analyzer.goal().intervals <= orbit.profile.pieces())
    analyzer.double_the_mesh();
}

Point start_at_orbit(OrbitProblem& problem, const PeriodicOrbit& orbit, int direction) {
  cover_orbit(problem, orbit);
  OrbitSpace& space = problem.space();
  Point start = space.point_of(orbit);
  Vector normal(start.unknowns.size(), 0.0);
  normal.back() = direction;
  std::optional<Variation> tangent =
      problem.collocation().tangent(orbit, space.arclength_condition(orbit, normal), {});
  if (!tangent) {
    give_up(
        "the branch has no direction at {}: the start is a bifurcation point, or one of a family "
        "of orbits",
        problem.system().describe_parameter(space.parameters()[0]));
  }
  return heading(problem, orbit, std::move(*tangent));
}

Point start_at_hopf(OrbitProblem& problem, const HopfPoint& hopf) {
  constexpr int usual_intervals = 8;
  constexpr double scale_over_amplitude = 8;
  const MeshGoal& goal = problem.goal();
  const Mesh mesh = Mesh::uniform(goal.intervals > 0 ? goal.intervals : usual_intervals);
  const PeriodicOrbit rest =
      steady_orbit(problem.system(), hopf.state, hopf.period(), mesh, goal.degree);
  Variation direction{hopf_oscillation(problem.system(), hopf, mesh, goal.degree)};
  PeriodicOrbit small = rest;
  add_scaled(small.profile.coefficients(), 1, direction.profile.coefficients());
  problem.space().cover_swing(Scales(problem.system(), small).states(), scale_over_amplitude);
  problem.space().cover(small);
  Point origin = heading(problem, rest, std::move(direction));
  cover_first_step(problem, origin);
  return origin;
}

Point start_at_doubling(OrbitProblem& problem, Analyzer& analyzer, Solution doubling) {
  const Spectrum spectrum = analyzer.spectrum_on(doubling.orbit, doubling.discretization);
  const auto flip = std::ranges::min_element(
      spectrum.multipliers, {}, [](const Multiplier& m) { return std::abs(m.value + 1.0); });
  doubling.spectrum.eigenvectors = {spectrum.eigenvectors[flip - spectrum.multipliers.begin()]};
  const PiecewisePolynomial profile = with_room(doubling);
  const PiecewisePolynomial direction =
      eigenfunctions(problem.system(), doubling, 1)[0].real.resampled(profile.mesh(),
                                                                      profile.degree());
  const PeriodicOrbit twice{profile.doubled(1), 2 * doubling.orbit.period};
  cover_orbit(problem, twice);
  return leave(problem, twice, {direction.doubled(-1)});
}

// The null direction at right angles to the old branch is the new tangent only at a pitchfork.
// Otherwise the hyperplanes across it still meet the new branch alone, and a chord gives the
// tangent.
std::optional<Point> crossing_branch(OrbitProblem& problem, const Solution& solution,
                                     Variation tangent, int side) {
  constexpr double short_step = 0.1 * first_step_from_bifurcation;
  constexpr double pitchfork_slope = 1e-4;
  PeriodicOrbit orbit{with_room(solution), solution.orbit.period};
  tangent.profile = tangent.profile.resampled(orbit.profile.mesh(), orbit.profile.degree());
  OrbitSpace& space = problem.space();
  // Where a species dies out, the other branch does without it.
  const std::vector<bool> zeros = clear_vanishing_states(problem.system(), orbit, tangent);
  std::optional<int> vanishing;
  for (int i = 0; i < count(zeros); ++i) {
    if (zeros[i] &&
        std::abs(tangent.profile.mean(i)) > 0.01 * tangent.profile.rough_range(i).magnitude())
      vanishing = i;
  }
  cover_orbit(problem, orbit);
  const Point old = heading(problem, orbit, tangent);
  std::optional<Variation> across = problem.collocation().null_direction(
      orbit, space.arclength_condition(orbit, problem.weighted(old, old.tangent)), space.swing());
  std::optional<Point> ahead;
  std::optional<Point> behind;
  Point origin;
  if (across) {
    if (vanishing)
      add_scaled(*across, -across->profile.mean(*vanishing) / tangent.profile.mean(*vanishing),
                 tangent);
    origin = leave(problem, orbit, std::move(*across));
    cover_first_step(problem, origin);
    ahead = point_beside(problem, origin, short_step, infinity);
    behind = point_beside(problem, origin, -short_step, infinity);
    space.enter(origin);
  }
  if (!ahead || !behind) return std::nullopt;
  origin.tangent = continuation::difference(ahead->unknowns, behind->unknowns);
  scale(origin.tangent, side);
  problem.normalize(origin);
  if (std::abs(origin.tangent.back()) < pitchfork_slope * space.range(0)) origin.tangent.back() = 0;
  return origin;
}

}  // namespace orbitau::core
