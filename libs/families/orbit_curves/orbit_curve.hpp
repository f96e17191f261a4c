#pragma once

#include "families/request.hpp"

namespace orbitau::core {

/// The curve through a fold, a period doubling, a torus bifurcation or a branch point of a branch
/// of orbits, both ways. It has no points if the seed is a branch point that does not persist.
Branch follow_orbit_curve(System& system, const Event& seed, const Request& request);

}  // namespace orbitau::core
