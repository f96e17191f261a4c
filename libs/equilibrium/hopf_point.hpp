#pragma once

#include <numbers>

#include "equilibrium/lyapunov.hpp"

namespace orbitau::core {

struct HopfPoint {
  /// The values of all the model's parameters.
  Vector parameters{};
  /// In the coordinates of steady_motion.hpp, as the root's vector is.
  Vector state;
  /// i omega, and its vector.
  Root root;
  /// The derivative of the root's real part by the parameter.
  double crossing_speed = 0;
  /// The estimated error of the parameter that varies.
  double error = 0;
  /// The number of pairs that cross together, as a symmetry may make them.
  int multiplicity = 1;
  /// The other roots that are unstable.
  int unstable = 0;
  /// Not known for a multiple pair, nor for linear equations.
  LyapunovCoefficient lyapunov{};
  std::string criticality{};
  /// If it is no crossing but one of centers.hpp, the conserved quantity that is stationary.
  std::optional<int> stationary{};

  [[nodiscard]] double period() const { return 2 * std::numbers::pi / root.value.imag(); }
};

}  // namespace orbitau::core
