#pragma once

#include "model/system.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

/// The model's history on [-span, 0], in pieces short enough to resolve it. Throws BadInput where
/// it has no finite value.
Record record_history(System& system, double span, int degree);

/// The state at t = 0.
Vector initial_state(System& system);
/// The model's guess of an equilibrium, and the state at t = 0 where it gives none.
Vector equilibrium_guess(System& system);

}  // namespace orbitau::core
