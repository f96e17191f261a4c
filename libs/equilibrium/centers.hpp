// An energy is stationary at an equilibrium, so its level cannot choose among equilibria, and gives
// no root 0. Each pair of roots +-i omega there starts a family of orbits (Lyapunov's center
// theorem). As the level varies, that family ends in the equilibrium as it would in a Hopf point.
#pragma once

#include "equilibrium/hopf_point.hpp"

namespace orbitau::core {

/// The same equations and parameters, without the conserved quantities.
std::unique_ptr<System> without_levels(System& system);

/// Whether all conserved quantities are stationary there, against these sizes of the states.
bool is_critical_point(System& system, View coordinates, View scales);

/// The center that Newton's method finds from the guess, at the value of the parameter that puts it
/// on the level. It has the pair nearest to the period, or else the slowest one. The parameter
/// stays as it was.
std::optional<HopfPoint> center_near(System& system, int parameter, View guess,
                                     std::optional<double> period);

}  // namespace orbitau::core
