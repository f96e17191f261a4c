// States that reach each other through the couplings form a component. In the right order a matrix
// is block triangular by its components, so only the entries within them enter its determinant.
#pragma once

#include "algebra/block_pattern.hpp"

namespace orbitau::core {

/// For each state, one member of its component, which is the same for all of them.
std::vector<int> strong_components(int size, const Couplings& couplings);

}  // namespace orbitau::core
