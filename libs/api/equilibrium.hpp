#pragma once

#include "equilibrium/equilibrium.hpp"
#include "orbitau/equilibrium.hpp"

namespace orbitau::detail {

Equilibrium published(const core::System& system, core::View parameters,
                      const core::Equilibrium& found);

}  // namespace orbitau::detail
