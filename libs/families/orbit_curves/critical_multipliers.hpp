// The functions of the multipliers that vanish on a curve of orbits. The pair of a torus
// bifurcation counts by its sum and its product. These stay smooth
// where the pair meets at +1 or -1 and turns real. At +1 it forms one Jordan block with the trivial
// multiplier, so that an error d moves all three by the cube root of d, but their sum and their
// product only by d.
#pragma once

#include "floquet/spectrum.hpp"

namespace orbitau::core {

/// A function that changes its sign where a real multiplier passes `point`, +1 or -1. The second
/// nearest multiplier keeps it smooth where two meet. One that is far counts for nothing, since it
/// may drop from the list. The spectrum must not be deflated.
double real_crossing(const Spectrum& spectrum, double point);

struct MultiplierPair {
  double product = not_a_number;
  double half_sum = not_a_number;
};

/// The pair nearest to the points of the unit circle with this real part. The spectrum must not be
/// deflated.
MultiplierPair pair_near(const Spectrum& spectrum, double cosine);

}  // namespace orbitau::core
