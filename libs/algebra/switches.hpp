// Finds the switches of piecewise constant functions of one variable, such as the side that the
// argument of abs or heaviside is on. Samples bracket a switch, and bisection locates it. So two
// switches between neighbouring samples are seen as one, or not at all if they cancel.
#pragma once

#include <functional>

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// Several functions of one variable, which are evaluated together.
struct SampledFunctions {
  int count = 0;
  /// Fills one row for each function with its values at the points.
  std::function<void(View points, Span rows)> evaluate;
};

/// Two samples at which a function has different values.
struct SwitchBracket {
  int function = 0;
  double from = 0;
  double to = 0;
  /// The function's value at `from`.
  double side = 0;
};

/// The brackets among ascending points, by function and then by place. A sample that is NaN is on
/// no side, and a bracket may reach across it.
std::vector<SwitchBracket> bracket_switches(const SampledFunctions& sides, View points);

/// The first point past the switch, to rounding.
double locate_switch(const SampledFunctions& sides, const SwitchBracket& bracket);

}  // namespace orbitau::core
