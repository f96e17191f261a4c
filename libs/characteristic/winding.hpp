// The argument principle: the roots of det Delta in a rectangle number the turns that its argument
// makes around the edge. A step along the edge counts only if (log det)' changes little over it,
// and if its integral gives the change of log det, in modulus and in argument.
#pragma once

#include <optional>

#include "characteristic/characteristic_matrix.hpp"

namespace orbitau::core {

/// A rectangle in the upper half-plane together with its mirror image. With `bottom` zero the two
/// are one rectangle, which holds real roots too.
struct Rectangle {
  double left = 0;
  double right = 0;
  double bottom = 0;
  double top = 0;

  [[nodiscard]] bool holds(Complex z) const {
    const double height = std::abs(z.imag());
    return z.real() > left && z.real() < right && height >= bottom && height < top;
  }
};

/// With their multiplicities. Nothing if a root lies on the edge, up to rounding.
std::optional<int> count_roots(CharacteristicMatrix& matrix, const Rectangle& rectangle);

}  // namespace orbitau::core
