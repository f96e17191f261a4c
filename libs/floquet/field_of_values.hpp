// Bounds for the exponents of a differential equation with frozen coefficients, at a cost that
// follows its terms. With A = H + K, symmetric and skew, an exponent lies in the field of values of
// A + sum z_j B_j. So for any slope s >= 0,
//   Im(lambda) + s Re(lambda) <= largest eigenvalue of (s H - i K) + sqrt(1 + s^2) sum |B_j|,
// and Gershgorin's discs bound that eigenvalue. The slope 0 gives Bendixson's bound, to which stiff
// decay adds nothing. A positive one also discounts the oscillations that such decay kills, as
// diffusion does those of advection.
#pragma once

#include "floquet/frozen_equation.hpp"

namespace orbitau::core {

class FieldOfValues {
 public:
  explicit FieldOfValues(const FrozenEquation& frozen);

  /// For each cell, the largest real part that the undelayed terms allow.
  [[nodiscard]] Vector growth() const;
  /// The largest Im + slope Re of any cell.
  [[nodiscard]] double extent(double slope) const;
  /// The highest frequency of an exponent that decays more slowly than at this rate.
  [[nodiscard]] double highest_frequency(double decay) const;

 private:
  struct Pair {
    int first = 0;
    int second = 0;
  };

  Index cells_;
  /// For each state, the size of its delayed terms.
  Vector delayed_;
  /// Rows over the cells: H's diagonal for each state, and H and K for each pair.
  Vector diagonal_, symmetric_, skew_;
  std::vector<Pair> pairs_;
};

}  // namespace orbitau::core
