// Locates the zero of one function on an arc, and estimates the errors of its parameters.
//
// A regular zero is found by TOMS 748. The point is then solved again on a finer basis, and one
// Newton step along the curve tells where the zero lies there.
//
// Where two curves cross, the corrector is singular and may slip onto the other one. So the curve
// is computed at a safe distance on both sides, and interpolated across. If the two only come
// close, the pieces on the two sides do not join: the interpolant has a pole, which shows as a
// roughness that grows when the stencil shrinks, and no event is returned.
#pragma once

#include "algebra/scalar.hpp"
#include "continuation/arc.hpp"
#include "continuation/test_zero.hpp"

namespace orbitau::core::continuation {

/// Functions are numbered with the tests first, and then the growth rates. A rate beyond the list
/// reads as the last one, if that is negative.
Test reading(const Point& point, int function);

struct Location {
  /// On the arc.
  double at = 0;
  Point point;
  Vector errors;
};

/// The samples have opposite signs. Nothing if the function jumps, or the curve does.
std::optional<Location> locate_regular(const Arc& arc, int function, Sample left, Sample right,
                                       const EventAccuracy& accuracy);
std::optional<Location> locate_singular(const Arc& arc, int function, Sample left, Sample right,
                                        const EventAccuracy& accuracy);

/// Sets the errors for a point at which a function with this slope, by arclength, nearly vanishes.
/// It may move the point to a finer basis.
void sharpen(Problem& problem, Location& location, int function, double slope,
             const EventAccuracy& accuracy);

/// The weight of the value at places[k] in the polynomial through all places.
double lagrange_weight(View places, int k, double at);

/// The largest of the errors, over what the tolerance allows.
double excess_of(const Problem& problem, const Point& point, View errors, double tolerance);

}  // namespace orbitau::core::continuation
