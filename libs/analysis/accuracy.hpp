#pragma once

#include "floquet/spectrum.hpp"

namespace orbitau::core {

struct Accuracy {
  double tolerance = 1e-8;
  /// A positive number of intervals fixes the sizes. A degree of zero is chosen for the tolerance.
  int intervals = 0;
  int degree = 0;
  int count = 6;
  bool relative = false;
  Path path = Path::fast;

  [[nodiscard]] bool fixed() const { return intervals > 0; }
  [[nodiscard]] int chosen_degree() const;
  /// The error that the tolerance allows a multiplier.
  [[nodiscard]] double allowed_error(Complex value) const {
    return tolerance * std::max(relative ? 0.0 : 1.0, std::abs(value));
  }
  /// Throws BadInput for values that make no sense or are past a limit.
  void validate() const;
};

/// Estimated errors over what the tolerance allows. Up to 1 is good.
struct Excess {
  double total = infinity;
  double period = infinity;
  /// The part of the total that no finer mesh removes.
  double rounding = 0;
};

}  // namespace orbitau::core
