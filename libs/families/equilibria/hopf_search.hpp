// Hopf points as the starts and the ends of branches of orbits.
#pragma once

#include "equilibrium/hopf_point.hpp"

namespace orbitau::core {

/// The Hopf point nearest to a value of the parameter, on any branch of the equilibria that the
/// model leads to, also behind folds. Throws NoResult if there is none.
HopfPoint find_hopf_point(System& system, int parameter, double near);

/// The Hopf point into which a small orbit at this value shrinks, if it is within `reach` of that.
std::optional<HopfPoint> hopf_point_within(System& system, int parameter, double value,
                                           const PeriodicOrbit& orbit, double reach);

/// The oscillation Re(vector exp(2 pi i phase)), at an amplitude where the nonlinear terms are a
/// few percent of the linear ones. Throws NoResult if there are none.
PiecewisePolynomial hopf_oscillation(System& system, const HopfPoint& hopf, const Mesh& mesh,
                                     int degree);

}  // namespace orbitau::core
