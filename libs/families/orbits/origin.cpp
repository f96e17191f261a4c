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

/// The zero solution has no size. The states take the one at which the new branch starts to bend.
void find_state_scales(OrbitProblem& problem, Point& origin) {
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
    problem.space().rescale_states(std::pow(factor, wanted));
    problem.normalize(origin);
  }
}

/// The profile on the operator's mesh, which resolves the eigenfunctions too.
PiecewisePolynomial with_room(const Solution& solution) {
  const PiecewisePolynomial& profile = solution.orbit.profile;
  return profile.resampled(solution.discretization.mesh, profile.degree());
}

Point leave(OrbitProblem& problem, const PeriodicOrbit& orbit, Variation direction) {
  Point origin = heading(problem, orbit, std::move(direction));
  if (norm(orbit.profile.coefficients()) == 0) find_state_scales(problem, origin);
  problem.space().enter(origin);
  return origin;
}

}  // namespace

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
Point start_at_branch_point(OrbitProblem& problem, const Solution& solution, Variation tangent,
                            int side) {
  constexpr double short_step = 0.1 * first_step_from_bifurcation;
  constexpr double pitchfork_slope = 1e-4;
  const PeriodicOrbit orbit{with_room(solution), solution.orbit.period};
  tangent.profile = tangent.profile.resampled(orbit.profile.mesh(), orbit.profile.degree());
  cover_orbit(problem, orbit);
  OrbitSpace& space = problem.space();
  const Point old = heading(problem, orbit, tangent);
  std::optional<Variation> across = problem.collocation().null_direction(
      orbit, space.arclength_condition(orbit, problem.weighted(old, old.tangent)), space.swing());
  std::optional<Point> ahead;
  std::optional<Point> behind;
  Point origin;
  if (across) {
    origin = leave(problem, orbit, std::move(*across));
    cover_first_step(problem, origin);
    ahead = point_beside(problem, origin, short_step, infinity);
    behind = point_beside(problem, origin, -short_step, infinity);
    space.enter(origin);
  }
  if (!ahead || !behind) {
    give_up("no other branch was found through the branch point at {}",
            problem.system().describe_parameter(space.parameters()[0]));
  }
  origin.tangent = continuation::difference(ahead->unknowns, behind->unknowns);
  scale(origin.tangent, side);
  problem.normalize(origin);
  if (std::abs(origin.tangent.back()) < pitchfork_slope * space.range(0)) origin.tangent.back() = 0;
  return origin;
}

}  // namespace orbitau::core
