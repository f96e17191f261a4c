#pragma once

#include "floquet/eigen_strategies.hpp"
#include "linear/periodic_solver.hpp"

namespace orbitau::core {

struct Multiplier {
  Complex value;
  /// NaN where it was not estimated.
  double error = not_a_number;
  bool trivial = false;
  /// Perhaps no multiplier at all: not clearly outside the essential spectrum, or too small and too
  /// ill-conditioned to have a digit.
  bool essential = false;
  /// For one that is too small to have a digit: a bound on the modulus of the true multiplier.
  double bound = not_a_number;
  /// A trivial one that an invariant gives. It is not computed, but taken out of the operator.
  bool known = false;
};

struct Spectrum {
  /// By falling modulus.
  std::vector<Multiplier> multipliers;
  /// One for each multiplier, in the operator's coordinates.
  std::vector<EigenPair> eigenvectors;
  /// |mu - 1| for the operator's own trivial multiplier, or NaN if there is none.
  double trivial_error = not_a_number;
  double essential_radius = 0;
  bool converged = true;
  bool by_periodic_qr = false;
  double delay_in_periods = 0;
  /// Why unstable multipliers may be missing, or "".
  std::string incomplete;
  /// Whether the solver ran out of patience, and only bounded the smaller multipliers.
  bool is_cut_short = false;

  /// The largest multiplier that is neither trivial nor in the essential spectrum, or null.
  [[nodiscard]] const Multiplier* dominant() const;
};

struct SpectrumOptions {
  int count = 6;
  /// The residual at which an eigenpair has converged; see ArnoldiOptions.
  double tolerance = 1e-14;
  /// Use the periodic QR iteration at once. Otherwise it follows only where the moduli turn out to
  /// span too many digits.
  bool periodic_qr = false;
  /// Whether tiny multipliers need their own digits, and not only those of 1.
  bool relative = false;
  /// False where a similar operator has shown that no multiplier is a multiple one.
  bool may_repeat = true;
  Path path = Path::fast;
  /// For an autonomous equation, the orbit's derivative. Zero stands for an orbit shrunk to a
  /// point.
  const PiecewisePolynomial* motion = nullptr;
  /// Separate the trivial multiplier from one that nearly shares its eigenfunction, as at a fold.
  bool deflate = true;
  /// Disturb the operator as rounding does, and start elsewhere.
  bool disturbed = false;
  /// See ArnoldiOptions.
  double patience = infinity;
};

/// Computes multipliers. It keeps its storage and its warm start from one operator to the next.
class SpectrumSolver {
 public:
  /// Discretizes the equation; see MonodromyOperator::assemble.
  void assemble(LinearEquation& equation, const Discretization& discretization, View scales);
  /// Throws NoResult if the multipliers overflow.
  Spectrum solve(const SpectrumOptions& options);

  /// Starts from what served another solver, on a similar operator.
  void learn_from(const SpectrumSolver& other) {
    warm_start_.power = std::max(warm_start_.power, other.warm_start_.power);
    if (warm_start_.krylov_dimension == 0)
      warm_start_.krylov_dimension = other.warm_start_.krylov_dimension;
  }

  /// About the share of a multiplier by which cutting the infinite delays has changed it.
  [[nodiscard]] double cut_effect(Complex value) const;

  MonodromyOperator& monodromy() { return monodromy_; }

 private:
  [[nodiscard]] Multiplier classified(Complex value, double bound) const;
  void add_known_multipliers(Spectrum& spectrum);

  MonodromyOperator monodromy_;
  DeflatedOperator deflated_{monodromy_};
  double essential_radius_ = 0;
  double period_ = 1;
  double neutral_radius_ = 0;
  bool may_be_symmetric_ = false;
  double delay_in_periods_ = 0;
  WarmStart warm_start_;
};

}  // namespace orbitau::core
