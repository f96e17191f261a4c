// A state that the equations read only as x - c, with one constant c, has its natural origin at c.
// Measured from there it keeps all its digits, its size tells its scale, and a level c that it
// cannot leave becomes an exact zero.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// The same system in the states x - c, each with its c as its `offset`. Null if none has one.
std::unique_ptr<System> without_offsets(System& system);

}  // namespace orbitau::core
