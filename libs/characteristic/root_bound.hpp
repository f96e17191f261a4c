// Where characteristic roots cannot be. Split Delta = D - N, with the terms without delay on the
// diagonal in D. Delta is regular wherever the nonnegative matrix |D^-1| |N| has a spectral radius
// below 1. On the region Re lambda >= abscissa, |Im lambda| >= frequency, an entry of |D| is at
// least the distance from a_ii to that region, so fast decay lowers the bound.
//
// Where that is not enough, D takes all terms without delay, and |D^-1| is bounded through their
// modes. Then a fast mode that is well damped costs nothing either, whichever states it mixes.
//
// Many states take the numerical range instead: |Im lambda| is at most the norm of the delayed
// terms plus that of the others' skew part, which diffusion does not have.
#pragma once

#include <optional>

#include "characteristic/characteristic_matrix.hpp"

namespace orbitau::core {

class RootBound {
 public:
  /// The matrix has to outlive it.
  explicit RootBound(const CharacteristicMatrix& matrix);

  /// Whether there is surely no root with Re lambda >= abscissa and |Im lambda| >= frequency.
  bool excludes(double abscissa, double frequency);

  /// A frequency that the roots right of an abscissa stay below, or infinity if that would be more
  /// than `most`.
  double frequency(double abscissa, double most);
  /// The least abscissa from `least` on, right of which the roots stay below this frequency.
  double abscissa(double frequency, double least);
  /// All roots lie left of this, which is `least` or more.
  double rightmost(double least);
  /// All roots of an equation without delays lie right of this.
  double leftmost();

 private:
  /// The eigenvalues of the terms without delay among the differential states, and the moduli of
  /// their right and left vectors.
  struct Mode {
    Complex value;
    Vector right, left;
  };

  bool excludes_by_modes(double abscissa, double frequency, View bounds);
  void find_modes();
  bool excludes_by_range(double frequency, View bounds);
  void symmetrize();
  [[nodiscard]] bool is_modal(const CharacteristicMatrix::Term& term) const;
  bool is_contraction(View diagonal);

  const CharacteristicMatrix& matrix_;
  Vector diagonal_;
  std::optional<std::vector<Mode>> modes_;
  /// Units of the states in which the strongest couplings are symmetric in size, and the sums of
  /// the skew part's rows in these units.
  Vector units_, skew_;
  Pencil comparison_;
};

}  // namespace orbitau::core
