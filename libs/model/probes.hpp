// An identity among a model's expressions is tested on functions that have nothing special about
// them: waves of random phases about random values near the history.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// A different one for each number from 0 on. A derivative is that of its state. Some numbers keep
/// close to the history, for a model that has no value elsewhere.
PeriodicOrbit probe_function(System& system, int number);

/// Whether adding these constants to the states changes no equation and no conserved quantity.
bool is_invariant_under(System& system, View shift);

/// "x = 1, y = 0.5", for the first few states.
std::string describe_state(const System& system, View state);

}  // namespace orbitau::core
