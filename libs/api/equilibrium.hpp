#pragma once

#include "equilibrium/search.hpp"
#include "orbitau/equilibrium.hpp"

namespace orbitau::detail {

Equilibrium published(const core::System& system, core::View parameters,
                      const core::Equilibrium& found);

/// Throws BadInput for an unknown state or an empty range. A later range replaces an earlier one.
core::StateBox box_of(const Model& model, const std::vector<StateRange>& ranges);

}  // namespace orbitau::detail
