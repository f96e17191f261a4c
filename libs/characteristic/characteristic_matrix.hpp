// A linear equation with constant coefficients has the solution exp(lambda t) v where
// Delta(lambda) v = 0, with
//   Delta(lambda) = diag(lambda or 1) - sum a exp(-lambda delay) - sum d integral K exp(-lambda
//   lag),
// lambda for the differential states and 1 for the renewal ones.
//
// Each invariant of the equation gives a root 0, which is divided out:
//   a rotation v        the column of its pivot becomes Delta(lambda) v / lambda;
//   a conserved Q       a row in which its gradient g is large becomes g . Delta(lambda) / lambda,
//                       which is the transform of Q itself, over that entry of g.
// The terms stay as they are, and so bound the other roots as before.
#pragma once

#include "characteristic/kernel_transform.hpp"
#include "characteristic/pencil.hpp"
#include "linear/linear_equation.hpp"

namespace orbitau::core {

class CharacteristicMatrix {
 public:
  /// Infinite delays are to be cut at this share of their kernels' peaks. The cut then changes
  /// nothing right of -tail_depth / memory, which is about three quarters of the kernels' rate.
  static constexpr double tail_share = 1e-60;
  static constexpr double tail_depth = 105;

  /// A coefficient times exp(-lambda delay), or times the transform of a kernel.
  struct Term {
    int row = 0;
    int column = 0;
    double coefficient = 0;
    double delay = 0;
    /// -1 for a point term.
    int kernel = -1;
    /// How far the coefficient may be off, beyond its rounding.
    double error = 0;

    [[nodiscard]] bool is_instant() const { return kernel < 0 && delay == 0; }
    [[nodiscard]] bool may_be_zero() const {
      constexpr double doubtful = 100;
      return !(std::abs(coefficient) > doubtful * error);
    }
  };

  /// Takes the equation at t = 0, and the typical sizes of its states. Returns false if a
  /// coefficient is not finite.
  bool assign(LinearEquation& equation, View scales);
  /// The coefficients count as uncertain by their distance from those of a neighbouring equation.
  void set_errors_from(const CharacteristicMatrix& neighbour);

  /// Delta and its derivative. Either is valid until the next call.
  const Pencil& at(Complex lambda);
  const Pencil& factored_at(Complex lambda);

  /// Near a root, Delta right = 0 and left^T Delta = 0. Delta^-1 is then about right left^T.
  struct NullVectors {
    ComplexVector right;
    ComplexVector left;
  };
  /// Of the last factored_at, by inverse iteration.
  [[nodiscard]] NullVectors null_vectors() const;

  [[nodiscard]] int states() const { return count(kinds_); }
  [[nodiscard]] bool is_differential(int state) const {
    return kinds_[state] == StateKind::differential;
  }
  [[nodiscard]] const Vector& scales() const { return scales_; }
  /// By ascending rows.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  /// A bound on a term's modulus where Re lambda >= abscissa and |lambda| >= modulus. It is zero
  /// for one that lies in no loop.
  [[nodiscard]] Vector term_bounds(double abscissa, double modulus) const;
  /// The longest lag of a term that does not vanish.
  [[nodiscard]] double memory() const { return memory_; }
  [[nodiscard]] bool has_tail() const { return has_tail_; }
  /// A rate that follows the unit of time: against it, a root counts as zero.
  [[nodiscard]] double typical_rate() const { return typical_rate_; }
  /// The roots 0 that have been divided out.
  [[nodiscard]] int trivial_roots() const { return count(rotations_) + count(level_rows_); }
  /// The rows that the conserved quantities have taken.
  [[nodiscard]] const std::vector<int>& level_rows() const { return level_rows_; }
  /// Puts changes of those quantities in their rows of the right-hand sides, so that Delta is minus
  /// the derivative. Both have rows of the same length.
  void put_levels(View changes, Span rows) const;

 private:
  void measure();

  // In invariant_roots.cpp.
  bool take_invariants(LinearEquation& equation, View scales);
  void choose_level_rows(LinearEquation& gradients, int conserved);
  void divide_out_rotations(Complex lambda);
  void divide_out_levels(Complex lambda);
  // In far_left.cpp.
  /// A term that is not has no part in the determinant.
  [[nodiscard]] bool is_in_loop(int row, int column) const;
  [[nodiscard]] bool is_far_left(Complex lambda) const;
  void simplify_far_left(Complex lambda);

  std::vector<StateKind> kinds_;
  Vector scales_;
  std::vector<Term> terms_;
  std::vector<KernelTransform> kernels_;
  double memory_ = 0;
  bool has_tail_ = false;
  double typical_rate_ = 1;
  /// A number for each state, which those share that drive each other. It is found when needed.
  mutable std::vector<int> loops_;

  std::vector<Rotation> rotations_;
  /// Each kernel's transform as a power series in lambda * its memory, and the error of that.
  struct Series {
    Vector coefficients;
    double error = 0;
  };
  std::vector<Series> series_;
  /// The matrix of the conserved quantities' gradients, if there are any. It has no diagonal.
  std::vector<CharacteristicMatrix> gradients_;
  bool has_diagonal_ = true;
  std::vector<int> level_rows_;
  /// The inverse of the gradients' entries in those rows.
  Vector level_factors_;
  /// Whether each quantity is a constant multiple of its row, plus other rows.
  bool has_constant_factors_ = true;

  Vector coefficients_;
  std::vector<KernelTransform::Value> transforms_;
  Pencil pencil_;
};

}  // namespace orbitau::core
