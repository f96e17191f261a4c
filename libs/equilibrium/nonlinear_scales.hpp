// The scale of a state whose guess is zero comes from the equations: it is the distance over which
// that state changes det Delta(lambda) by a good share, at a lambda of the size of the model's own
// rates. The determinant does not depend on any state's unit, so that distance follows the unit of
// this state alone.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// Fills the zeros among the scales, as far as the equations are nonlinear in those states near
/// these coordinates of an equilibrium.
void fill_nonlinear_scales(System& system, View state, Span scales);

}  // namespace orbitau::core
