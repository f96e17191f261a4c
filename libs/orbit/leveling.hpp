// A simulation keeps the values that its history gives the conserved quantities. To find the orbit
// at other levels, the history is first shifted there by constants. Each state moves by about the
// same share of its size, so that a population keeps its proportions and its sign.
#pragma once

#include <optional>

#include "model/system.hpp"

namespace orbitau::core {

/// Its first piece has the state at t = 0, and its second half the past.
PeriodicOrbit history_as_orbit(System& system);

/// The model's history, or the given orbit, on the levels. Nothing if it lies there already. Throws
/// NoResult if no such shift is found.
std::optional<PeriodicOrbit> history_on_levels(System& system, const PeriodicOrbit* given);

}  // namespace orbitau::core
