// The ways to find the leading eigenvalues of a monodromy operator. choose_strategy() picks one
// before any work is done, from the operator's size and kind and from what the caller asks.
#pragma once

#include "eigenvalues/eigenpairs.hpp"
#include "floquet/deflation.hpp"

namespace orbitau::core {

/// What sufficed for the last operator, and so where to start on a similar one.
struct WarmStart {
  int krylov_dimension = 0;
  /// The power of the operator that told crowded multipliers apart, or 0 if they did not crowd.
  int power = 0;
};

struct EigenProblem {
  DeflatedOperator& monodromy;
  /// The strategies update it.
  WarmStart& warm_start;
  Wanted wanted{};
  /// These two are those of ArnoldiOptions.
  double tolerance = 1e-14;
  double patience = infinity;
  double delay_in_periods = 0;
  bool is_neutral = false;
  /// Whether a value may have several eigenvectors, as under a symmetry.
  bool may_repeat = false;
  /// Whether to disturb the operator as rounding does, and to start from other vectors.
  bool disturbed = false;
  /// Whether the caller asks for the dense matrix, whatever its size.
  bool dense = false;
  /// Whether the moduli are known to span too many digits for one matrix.
  bool is_graded = false;
  /// Whether tiny values of a graded spectrum need their own digits, and not only those of 1.
  bool relative = false;
};

using EigenStrategy = EigenPairs (*)(const EigenProblem&);

/// Forms the matrix and decomposes it: for small operators, and where all values are wanted.
EigenPairs by_dense_qr(const EigenProblem& problem);

/// Arnoldi's method on the whole space, since a neutral equation's ring of eigenvalues converges in
/// no smaller one. Unlike the dense solver, it computes only the wanted vectors.
EigenPairs by_full_arnoldi(const EigenProblem& problem);

/// Arnoldi's method on the operator or, where the multipliers crowd, on its powers. If neither
/// converges, the dense solver is the last resort.
EigenPairs by_krylov(const EigenProblem& problem);

/// The periodic QR iteration, for a graded spectrum. Where it does not converge, the result is that
/// of the strategy for a spectrum that is not graded.
EigenPairs by_periodic_qr(const EigenProblem& problem);

EigenStrategy choose_strategy(const EigenProblem& problem);

}  // namespace orbitau::core
