// The equilibria that a model leads to: by Newton's method from its guess, from its history, and
// from the mean of a short simulation, around which an oscillation turns.
#pragma once

#include "equilibrium/equilibrium.hpp"

namespace orbitau::core {

/// Distinct, and in that order, at the system's present parameters.
std::vector<Vector> reachable_equilibria(SteadyEquations& equations);

/// Throws NoResult, with advice.
[[noreturn]] void report_no_equilibrium(const System& system, const std::string& place);

/// Throws BadInput for a model with a period, or for roots that cannot be asked for.
void require_equilibria(const System& system, const RootsWanted& wanted);

/// The equilibrium at this state, with its roots.
Equilibrium equilibrium_at(SteadyEquations& equations, View state, const RootsWanted& wanted);

/// The one nearest to the model's guess, with its roots. Throws NoResult if none is found, and
/// BadInput for a model with a period.
Equilibrium find_equilibrium(System& system, const RootsWanted& wanted);

}  // namespace orbitau::core
