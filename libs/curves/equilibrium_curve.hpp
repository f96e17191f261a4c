#pragma once

#include "curves/curve.hpp"
#include "equilibrium/branches.hpp"

namespace orbitau::core {

/// The curve of Hopf points, folds or branch points through an event, both ways. It has no points
/// if the branch point does not persist as y changes, and its ends then say so. After an interrupt
/// it returns what it has. The parameters get their values back.
Curve follow_equilibrium_curve(System& system, const EquilibriumEvent& seed, const Plane& plane);

}  // namespace orbitau::core
