#pragma once

#include "floquet/spectrum.hpp"

namespace orbitau::core {

/// The solution over one period that a multiplier belongs to, as a function of the phase.
struct Eigenfunction {
  PiecewisePolynomial real;
  PiecewisePolynomial imaginary;

  [[nodiscard]] Complex value(int state, double phase) const {
    return {real.value(state, phase), imaginary.value(state, phase)};
  }
};

/// Normalized so that, in the scaled states, its largest value is real and positive and about 1.
Eigenfunction eigenfunction(MonodromyOperator& monodromy, const EigenPair& pair);

}  // namespace orbitau::core
