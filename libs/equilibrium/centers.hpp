// An energy is stationary at an equilibrium, so its level cannot choose among equilibria, and gives
// no root 0. That holds for any quantity where an equilibrium is isolated on the levels of the
// others, as a circular orbit is at its angular momentum. Each pair of roots +-i omega there starts
// a family of orbits (Lyapunov's center theorem). As the level varies, that family ends in the
// equilibrium as it would in a Hopf point.
#pragma once

#include "equilibrium/hopf_point.hpp"

namespace orbitau::core {

/// The same equations and parameters, without this conserved quantity, or without all.
std::unique_ptr<System> without_level(System& system, std::optional<int> law);

/// Whether the equilibrium at which the equations stand has no root 0 but the trivial ones.
bool is_isolated(SteadyEquations& equations);

/// The centers of the equilibrium that Newton's method finds from the guess, or from the model's if
/// that is empty. They lie at the value of the parameter near `start` that puts it on the levels.
std::vector<HopfPoint> centers_near(System& system, int parameter, double start, View guess = {});

/// The one that has about this period, or else the slowest one.
std::optional<HopfPoint> center_near(System& system, int parameter, double start, View guess,
                                     std::optional<double> period);

}  // namespace orbitau::core
