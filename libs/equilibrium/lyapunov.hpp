// The first Lyapunov coefficient. At a Hopf point the small oscillations are
//   x = x* + (z q + c.c.) + |z|^2 h11 + (z^2 h20 / 2 + c.c.),   z' = i omega z + c1 z |z|^2,
// and l1 = Re c1 / omega. The harmonics 0 and 2 of the right-hand side along the first-order
// oscillation give h11 and h20, and the harmonic 1 along the whole one gives c1, up to a series in
// |z|^2. So l1 is a limit at zero amplitude, which Richardson's extrapolation takes. It needs only
// values of the right-hand side, whatever the class of equation.
#pragma once

#include "equilibrium/equilibrium.hpp"

namespace orbitau::core {

/// Delta(value) vector = 0.
struct Root {
  Complex value;
  ComplexVector vector;
};

/// With a vector of length 1 whose largest entry, against the scales, is real.
Root root_with_vector(CharacteristicMatrix& matrix, Complex value);

struct LyapunovCoefficient {
  double value = 0;
  double error = infinity;

  /// "supercritical", "subcritical", or "degenerate" where the sign is not sure.
  [[nodiscard]] std::string criticality() const {
    return value < -error ? "supercritical" : value > error ? "subcritical" : "degenerate";
  }
};

/// For a simple root i omega of the equations' present state.
LyapunovCoefficient lyapunov_coefficient(SteadyEquations& equations, const Root& root);

/// The |z| at which the nonlinear terms are a few percent of the linear ones. Nothing if they never
/// are, or always more.
std::optional<double> weakly_nonlinear_amplitude(SteadyEquations& equations, const Root& root);

}  // namespace orbitau::core
