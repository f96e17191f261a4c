#include "curves/curve.hpp"

namespace orbitau::core {

Plane completed(System& system, Plane plane) {
  constexpr double steps_across = 40;  // enough for a smooth picture
  for (continuation::Axis* axis : {&plane.x_axis, &plane.y_axis}) {
    if (std::isinf(axis->largest_change))
      axis->largest_change = (axis->upper - axis->lower) / steps_across;
  }
  plane.y_axis.marks.push_back(system.parameter(plane.y));
  return plane;
}

std::string place_of(System& system, const Plane& plane) {
  return system.describe_parameter(plane.x) + ", " + system.describe_parameter(plane.y);
}

}  // namespace orbitau::core
