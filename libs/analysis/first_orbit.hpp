// The ways to a first orbit that need no continuation. Each throws NoResult with the reason.
#pragma once

#include "analysis/analyzer.hpp"

namespace orbitau::core {

/// The orbit on which a simulation from the history settles; for a linear model, zero.
Solution solve_from_history(System& system, Analyzer& analyzer);

/// From an orbit that may be rough, or belong to other values of the parameters.
Solution solve_from_orbit(System& system, Analyzer& analyzer, PeriodicOrbit guess);

/// The first orbit that a simulation from this one comes near, if there is any.
std::optional<PeriodicOrbit> orbit_by_simulation(System& system, Collocation& collocation,
                                                 const PeriodicOrbit& history);

/// Gives an orbit from a file the forcing's period. Throws BadInput if it is not near a multiple of
/// it and `strict` is set.
void fit_to_forcing(System& system, PeriodicOrbit& orbit, bool strict);

}  // namespace orbitau::core
