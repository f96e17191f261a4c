// The leading eigenvalues of an operator T that has hundreds of nearly one modulus, as a delay of
// many periods or of many fast oscillations gives. Their P-th powers lie far apart, and T^P costs
// only P sweeps where a step of Arnoldi's method costs the whole history many times over.
//
// So each stage runs Arnoldi's method on a power of T, with the invariant subspace Q that is known
// already projected out, and adds to Q what has converged. The power rises where too little does,
// and falls where the next values drown in the rounding of the first. The eigenvalues are those of
// Q^T T Q, and their residuals are checked.
#pragma once

#include "eigenvalues/eigenpairs.hpp"

namespace orbitau::core {

struct PowerMap {
  /// Replaces x by T^periods x / 2^e, and returns e.
  std::function<int(Span x, int periods)> advance;
  int size = 0;
  /// The periods that the history spans, and about the operations that one period takes.
  double memory = 1;
  double cost = 0;
};

/// `power` is where the search starts, or 0. It is updated for the next call. If values
/// `may_repeat`, the search ends only with a stage that finds nothing above the last wanted one.
EigenPairs crowded_eigenpairs(const PowerMap& map, const Wanted& wanted,
                              const ArnoldiOptions& options, bool may_repeat, int& power);

}  // namespace orbitau::core
