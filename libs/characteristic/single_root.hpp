// One characteristic root, by Newton's method on det Delta.
//
// Its error comes from Rouche's theorem. Where the entries' errors E are small against Delta,
// |Delta^-1| E < 1, they cannot change the number of roots within a circle. That holds for multiple
// roots too, and the integral of (log det)' around the circle is their multiplicity.
#pragma once

#include <optional>

#include "characteristic/characteristic_matrix.hpp"
#include "characteristic/winding.hpp"

namespace orbitau::core {

/// A real root, or the upper one of a conjugate pair.
struct CharacteristicRoot {
  Complex value;
  double error = 0;
  /// Roots that rounding cannot tell apart count as one multiple root.
  int multiplicity = 1;

  [[nodiscard]] bool is_real() const { return value.imag() == 0; }
  /// With the conjugates.
  [[nodiscard]] int roots() const { return is_real() ? multiplicity : 2 * multiplicity; }
  [[nodiscard]] bool is_unstable() const { return value.real() > error; }
  [[nodiscard]] bool is_stable() const { return value.real() < -error; }
};

/// The root that Newton's method reaches without leaving a rectangle. It is steered away from the
/// `known` ones, by dividing them out.
std::optional<CharacteristicRoot> converge_on_root(CharacteristicMatrix& matrix, Complex start,
                                                   const Rectangle& within,
                                                   std::span<const CharacteristicRoot> known = {});

/// The same in the whole plane.
std::optional<CharacteristicRoot> converge_on_root(CharacteristicMatrix& matrix, Complex start);

}  // namespace orbitau::core
