// The errors of a spectrum's multipliers, held against a tolerance.
//
// Some multipliers do not matter: those whose solutions die out within one delay, and which
// rounding moves far more than it moves the operator. A kernel that is cut off far in its tail has
// a ring of them. No mesh gives them digits, so they get a bound on their modulus in place of an
// error.
#pragma once

#include "analysis/accuracy.hpp"

namespace orbitau::core {

class ErrorBudget {
 public:
  /// The finer solution has an error too: at most half the coarser one's if the order is at
  /// least 1.
  static constexpr double safety = 2;

  ErrorBudget() = default;
  explicit ErrorBudget(const Spectrum& spectrum);

  /// Takes in the spectrum of a finer discretization, whose differences count `weight` times.
  void compare_with_finer(const Spectrum& spectrum, const Spectrum& finer, double weight);
  /// Adds the effect of rounding, and gives the multipliers their errors or bounds.
  void assign_errors(Spectrum& spectrum, const Spectrum& disturbed,
                     const Discretization& discretization, const Accuracy& accuracy);
  /// Sets the total and the rounding, for the multipliers that have errors.
  void measure(const Spectrum& spectrum, const Accuracy& accuracy, Excess& excess) const;
  /// Once refining has failed: bounds all that die out within a delay and miss the tolerance.
  void give_up_on_small(Spectrum& spectrum, const Accuracy& accuracy) const;

 private:
  [[nodiscard]] double bound(const Spectrum& spectrum, int rank) const;
  [[nodiscard]] bool may_be_bounded(const Spectrum& spectrum, int rank,
                                    const Accuracy& accuracy) const;
  /// Whether the finer spectrum has nothing of this modulus at this rank.
  [[nodiscard]] bool is_spurious(const Spectrum& spectrum, int rank) const;

  Vector coarseness_, rounding_, finer_moduli_;
};

/// The largest of the errors over what is allowed, among the multipliers that take an error.
double excess_of(const Spectrum& spectrum, View errors, const Accuracy& accuracy);

}  // namespace orbitau::core
