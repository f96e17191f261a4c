#pragma once

#include "equilibrium/equilibrium.hpp"
#include "orbitau/equilibrium.hpp"

namespace orbitau::detail {

/// With the system's present parameters.
Equilibrium published(core::System& system, const core::Equilibrium& found);

}  // namespace orbitau::detail
