#pragma once

#include "eigenvalues/eigenpairs.hpp"
#include "floquet/deflation.hpp"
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
  /// For the second kind, what the modulus of the true multiplier of this rank stays below.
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
  /// Whether the patience ran out.
  bool is_cut_short = false;

  /// The largest multiplier that is neither trivial nor in the essential spectrum, or null.
  [[nodiscard]] const Multiplier* dominant() const;
};

struct SpectrumOptions {
  int count = 6;
  /// For the eigenvalue solver.
  double tolerance = 1e-14;
  /// Try the periodic QR iteration first. Otherwise it is used where the moduli span too much,
  /// which with `relative` includes the tiny ones.
  bool periodic_qr = false;
  bool relative = false;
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

/// Computes multipliers. It keeps its storage, and the Krylov space and power that last sufficed.
class SpectrumSolver {
 public:
  /// Discretizes the equation; see MonodromyOperator::assemble.
  void assemble(LinearEquation& equation, const Discretization& discretization, View scales);
  /// Throws NoResult if the multipliers overflow.
  Spectrum solve(const SpectrumOptions& options);

  /// Starts from what served another solver, on a similar operator.
  void learn_from(const SpectrumSolver& other) {
    power_ = std::max(power_, other.power_);
    if (krylov_dimension_ == 0) krylov_dimension_ = other.krylov_dimension_;
  }

  /// About the share of a multiplier by which cutting the infinite delays has changed it.
  [[nodiscard]] double cut_effect(Complex value) const;

  MonodromyOperator& monodromy() { return monodromy_; }

 private:
  EigenPairs eigenpairs(const Wanted& wanted, const SpectrumOptions& options, bool may_repeat);
  EigenPairs by_powers(const Wanted& wanted, const SpectrumOptions& options, bool may_repeat);
  void add_known_multipliers(Spectrum& spectrum);

  MonodromyOperator monodromy_;
  DeflatedOperator deflated_{monodromy_};
  double essential_radius_ = 0;
  double period_ = 1;
  double neutral_radius_ = 0;
  bool may_be_symmetric_ = false;
  double delay_in_periods_ = 0;
  int krylov_dimension_ = 0;
  /// Positive once the multipliers have been found to crowd.
  int power_ = 0;
};

}  // namespace orbitau::core
