// The curve between two points on one basis. A place x runs from 0 to 1 along their chord.
// Hermite's cubic gives a guess there, which is corrected at right angles to the chord.
#pragma once

#include <array>
#include <optional>

#include "continuation/problem.hpp"

namespace orbitau::core::continuation {

class Arc {
 public:
  Arc(Problem& problem, const Point& from, const Point& to);

  [[nodiscard]] Problem& problem() const { return *problem_; }
  [[nodiscard]] double length() const { return length_; }
  /// The mean one, if both tangents have length 1.
  [[nodiscard]] double curvature() const;

  /// The evaluated point at a place, which may lie a little outside [0, 1]. Nothing if the
  /// corrector fails or strays.
  [[nodiscard]] std::optional<Point> probe(double at) const;
  /// The point near a place at which a parameter has exactly this value. It is not evaluated.
  [[nodiscard]] std::optional<Point> land(double at, int parameter, double value) const;
  /// The ascending places in (0, 1] at which the cubic takes this value of a parameter.
  [[nodiscard]] Vector passages(int parameter, double value) const;
  /// The cubic's parameter at a place.
  [[nodiscard]] double parameter(int which, double at) const;
  /// The same arc on a finer basis, if the problem has one.
  [[nodiscard]] std::optional<Arc> refined() const;

 private:
  [[nodiscard]] Point guess(double at) const;
  [[nodiscard]] std::optional<Point> corrected(Point point, int fixed) const;

  Problem* problem_;
  Point from_, to_;
  Vector normal_;
  double length_ = 0;
  /// The cubic is from + x powers[0] + x^2 powers[1] + x^3 powers[2].
  std::array<Vector, 3> powers_;
};

}  // namespace orbitau::core::continuation
