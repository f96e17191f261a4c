// What a model has without saying so, and the line that would say it. A linear conservation law is
// a combination of the right-hand sides that vanishes at all constant states. What delays leave of
// it is in transit, and becomes an integral. An angle shows in a short simulation: it keeps
// growing, and the equations do not change when it gains 2 pi. A nonlinear law is not found, but
// the family of orbits that it gives shows in simulations from neighbouring histories.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// Lines such as "conserved S + I + R = 1", with the levels of the history.
std::vector<std::string> undeclared_laws(System& system);

/// A line such as "angle theta", or "".
std::string undeclared_angles(System& system);

/// Sentences that give the laws' lines, or all these lines; or "".
std::string advice_on_laws(System& system);
std::string advice_on_undeclared(System& system);

}  // namespace orbitau::core
