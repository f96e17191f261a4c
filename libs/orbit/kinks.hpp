// Kinks that no break announces: the times at which abs, min, max, heaviside and the like change
// sides along an orbit.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// Their phases in [0, 1), to rounding. Two changes between neighbouring samples go unseen.
Vector kink_phases(System& system, const PeriodicOrbit& orbit);

/// The mesh with those phases. A power such as max(0, h)^0.75 gives the linearization a coefficient
/// that is unbounded but integrable at a kink. On that side the pieces shrink geometrically towards
/// it, so that the coefficient is as smooth on each as on the first.
Mesh including_kinks(const Mesh& mesh, System& system, const PeriodicOrbit& orbit);

/// The first time at which the right-hand side jumps because a state crosses a threshold, if it
/// does. The linearization then lacks the jump's impulse, and its multipliers are not the orbit's.
std::optional<double> switching_time(System& system, const PeriodicOrbit& orbit);

}  // namespace orbitau::core
