// The first point of a branch, with the tangent along which the branch leaves it. Each function
// sets the problem's scales, and expects the system at the point's parameters.
#pragma once

#include "analysis/analyzer.hpp"
#include "families/equilibria/hopf_search.hpp"
#include "families/orbits/orbit_problem.hpp"

namespace orbitau::core {

/// The parameter moves in this direction, +1 or -1. Throws NoResult if the branch has none.
continuation::Point start_at_orbit(OrbitProblem& problem, const PeriodicOrbit& orbit,
                                   int direction);

continuation::Point start_at_hopf(OrbitProblem& problem, const HopfPoint& hopf);

/// The orbit taken twice, heading along the eigenfunction of -1. Its first step is not covered.
continuation::Point start_at_doubling(OrbitProblem& problem, Analyzer& analyzer, Solution doubling);

/// Along the branch that crosses the one with this tangent, to one `side` of it (+1 or -1), if
/// there is one.
std::optional<continuation::Point> crossing_branch(OrbitProblem& problem, const Solution& solution,
                                                   Variation tangent, int side);

/// Where a branch with this tangent passes through a subspace that the equations preserve, makes
/// the orbit lie exactly in it. Tells which states are then zero.
std::vector<bool> clear_vanishing_states(System& system, PeriodicOrbit& orbit,
                                         const Variation& tangent);

/// Widens the parameter's range: from a bifurcation it moves as the equations have it, however near
/// the target is.
void cover_first_step(OrbitProblem& problem, continuation::Point& origin);

/// At fixed sizes, doubles the analyzer's intervals as often as those of an orbit have been
/// doubled.
void keep_up_with(const PeriodicOrbit& orbit, Analyzer& analyzer);

/// The first step from a bifurcation, at which the critical multiplier is still close to 1.
constexpr double first_step_from_bifurcation = 0.015;

/// The point of a new branch at this distance from its origin, with a unit tangent. Nothing if the
/// corrector fails, or moves by more than `stray` times that distance.
std::optional<continuation::Point> point_beside(OrbitProblem& problem,
                                                const continuation::Point& origin, double distance,
                                                double stray = 0.25);

}  // namespace orbitau::core
