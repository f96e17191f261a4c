// Multipliers to full relative accuracy. The operator is a product of segments S_k, each of
// moderate condition. Orthogonal iteration with a QR step after each, S_k Q_k = Q_{k+1} R_k, gives
//   Q_0^T T Q_0 = (Q_0^T Q_end) R_last ... R_0,
// which tends to block triangular form. A diagonal block is a product of diagonal blocks, so its
// eigenvalues do not see the rounding errors of the larger ones.
#pragma once

#include "eigenvalues/eigenpairs.hpp"
#include "floquet/deflation.hpp"

namespace orbitau::core {

struct SchurOptions {
  /// Changes count against max(floor, |value|).
  double floor = 0;
  std::uint32_t seed = 1;
};

EigenPairs periodic_schur_eigenpairs(DeflatedOperator& monodromy, const Wanted& wanted,
                                     const SchurOptions& options);

}  // namespace orbitau::core
