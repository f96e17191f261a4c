// Scales d_i for the states that make the sum of size * d_from / d_to over the couplings small, so
// that bounds from the scaled couplings do not depend on the states' units.
#pragma once

#include "linear/linear_equation.hpp"

namespace orbitau::core {

/// A coupling that leads nowhere back is scaled down until it cannot matter.
Vector balancing_scales(int states, std::span<const Coupling> couplings);

}  // namespace orbitau::core
