// All roots of a polynomial at once, by the iteration of Ehrlich and Aberth:
//   z_j <- z_j - 1 / (p'(z_j) / p(z_j) - sum over i != j of 1 / (z_j - z_i)).
// It converges cubically to simple roots.
#pragma once

#include "eigenvalues/complex_pack.hpp"

namespace orbitau::core {

/// Of sum_n coefficients[n] z^n, to about ten digits, and padded to whole packs. The list is empty
/// if they do not settle soon, as at a multiple root, or if the first or last coefficient vanishes.
ComplexList polynomial_roots(View coefficients);

}  // namespace orbitau::core
