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

/// Gives an orbit from a file the forcing's period, and an advance that the model allows. Throws
/// BadInput if there is no such advance, or if `strict` is set and the period is not near a
/// multiple of the forcing's.
void fit_to_model(System& system, PeriodicOrbit& orbit, bool strict);

}  // namespace orbitau::core
