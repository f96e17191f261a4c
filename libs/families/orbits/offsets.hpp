// Between the states as the model writes them, and those of a system without_offsets.
#pragma once

#include "families/orbits/start.hpp"

namespace orbitau::core {

Start without_offsets(const Model& shifted, Start start);
void restore_offsets(const Model& shifted, Branch& branch);

}  // namespace orbitau::core
