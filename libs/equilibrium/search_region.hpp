// Where equilibria are looked for. Unless the user gives its range, a state in which the equations
// have the period 2 pi goes over one turn, and one whose sign they preserve stays on its history's
// side. Both are proved from the formulas, so a region can be too large but never too small.
#pragma once

#include "equilibrium/equilibrium.hpp"
#include "equilibrium/interval.hpp"

namespace orbitau::core {

/// The user's ranges, by state index.
using StateBox = std::map<int, Range>;

/// At the present parameters, and in the coordinates of steady_motion.hpp.
struct SearchRegion {
  SearchRegion(SteadyEquations& equations, const StateBox& given);

  /// asinh(x / scale) for a state: linear near zero, and logarithmic far out.
  [[nodiscard]] double stretched(int state, double x) const {
    return std::asinh(x / scales[state]);
  }
  [[nodiscard]] double unstretched(int state, double y) const {
    return scales[state] * std::sinh(y);
  }
  /// The size by which a change of a state is measured at x.
  [[nodiscard]] double size_at(int state, double x) const { return scales[state] + std::abs(x); }
  /// a - b without whole turns.
  [[nodiscard]] Vector gap(View a, View b) const;
  /// The largest gap of a state, over its size at b.
  [[nodiscard]] double separation(View a, View b) const;
  /// From the guess, on the stretched scale.
  [[nodiscard]] double distance(View state) const;
  /// Moved by whole turns into the bounds.
  [[nodiscard]] Vector wrapped(Vector state) const;
  /// Whether a state lies within its bounds, up to rounding.
  [[nodiscard]] bool holds(int state, double x) const;

  Vector guess, history, scales;
  Box bounds;
  /// The states whose bounds are one turn.
  std::vector<bool> wraps;
};

}  // namespace orbitau::core
