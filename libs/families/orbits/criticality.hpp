// The criticality of a period doubling. Along the doubled branch, p = p_0 + a s^2 + b s^4 + ...,
// and the doubling is supercritical if a points to the side on which the multiplier is beyond -1.
// The quotient p'(s) / 2s is followed towards s = 0 until it has settled on a.
#pragma once

#include "families/orbits/origin.hpp"

namespace orbitau::core {

/// The sign of a on a branch that leaves this point at a fixed parameter, or 0 if it is not sure.
int bend_at(OrbitProblem& problem, const continuation::Point& origin, double tolerance);

/// The name for the product of that sign and the unstable side's.
std::string criticality_of(int sign);

}  // namespace orbitau::core
