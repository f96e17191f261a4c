#pragma once

#include "families/request.hpp"

namespace orbitau::core {

/// The curve of Hopf points, folds or branch points through an event, both ways. It has no points
/// if the branch point does not persist as y changes, and its ends then say so.
Branch follow_equilibrium_curve(System& system, const Event& seed, const Request& request);

}  // namespace orbitau::core
