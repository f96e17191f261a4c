// An equilibrium, or a steady rotation x + sum rate_j v_j t. A rotation's pivot may as well be 0,
// so its place among the coordinates holds the rate. There are then as many as there are states,
// and they are isolated solutions.
#pragma once

#include "characteristic/pencil.hpp"
#include "model/system.hpp"

namespace orbitau::core {

struct SteadyMotion {
  /// At t = 0.
  Vector state;
  /// The slope of each state. It is empty without rotations.
  Vector rates;
};

SteadyMotion motion_of(const System& system, View coordinates);
Vector coordinates_of(const System& system, const SteadyMotion& motion);

PeriodicOrbit steady_orbit(const System& system, View coordinates, double period, Mesh mesh = {},
                           int degree = 1);
/// The change of the states that goes with one of the coordinates, both times exp(lambda t).
ComplexVector mode_of(const System& system, ComplexVector change, Complex lambda);

/// "x = 1, theta' = 0.5", for the first few states.
std::string describe_motion(const System& system, View coordinates);

}  // namespace orbitau::core
