#pragma once

#include "equilibrium/equilibrium.hpp"
#include "model/system.hpp"

namespace orbitau::core {

struct HopfPoint {
  double value = 0;
  Vector state;
  /// i omega, and its vector.
  Root root;
  /// The derivative of the root's real part by the parameter.
  double crossing_speed = 0;

  [[nodiscard]] double period() const;
};

/// The Hopf point nearest to the parameter's present value, on the branch of the model's
/// equilibrium. It leaves the parameter there. Throws NoResult if there is none.
HopfPoint find_hopf_point(System& system, int parameter);

/// The Hopf point into which a small orbit shrinks, if it is within `reach` of the present value.
/// It leaves the parameter as it was.
std::optional<HopfPoint> hopf_point_within(System& system, int parameter,
                                           const PeriodicOrbit& orbit, double reach);

/// The oscillation Re(vector exp(2 pi i phase)), at an amplitude where the nonlinear terms are a
/// few percent of the linear ones. Throws NoResult if there are none.
PiecewisePolynomial hopf_oscillation(System& system, const HopfPoint& hopf, const Mesh& mesh,
                                     int degree);

}  // namespace orbitau::core
