// Branches of orbits in one parameter.
#pragma once

#include "continuation/follow.hpp"
#include "families/orbits/orbit_record.hpp"
#include "families/orbits/start.hpp"

namespace orbitau::core {

/// From the start towards the target of the request's axis, along the doubled branch at each of the
/// first `switches` period doublings. Throws only if there is no first point.
Branch continue_orbit(System& system, const Start& start, const Request& request,
                      const Observer& observer = {});

/// The branch through a solved orbit, both ways within a finite range. Here and below, a branch
/// ends `joined` where it meets the one from which it forks, as its last event tells.
Branch follow_orbits(System& system, const PointRecord& orbit, const Request& request);

/// The branch that leaves a Hopf point of equilibria, or a period doubling or a branch point of
/// other orbits. If those end there, `from_side`, it is the branch that goes through.
Branch follow_orbits(System& system, const Event& event, const Request& request);

}  // namespace orbitau::core
