// Interval arithmetic. Each operation encloses its values at all points of its arguments where it
// has one. Results are rounded to nearest and then moved outward, which needs no rounding modes:
// the C library's functions do not obey those, and the optimizer may move code across them.
#pragma once

#include "algebra/vectors.hpp"
#include "symbolic/operations.hpp"

namespace orbitau::core {

/// Real numbers from lo to hi. An infinite end means that there is no bound.
struct Interval {
  double lo = 0;
  double hi = 0;

  static constexpr Interval point(double value) { return {value, value}; }
  static constexpr Interval whole() { return {-infinity, infinity}; }
  static constexpr Interval nonnegative() { return {0, infinity}; }
  static constexpr Interval none() { return {infinity, -infinity}; }

  [[nodiscard]] bool is_empty() const { return !(lo <= hi); }
  [[nodiscard]] bool is_zero() const { return lo == 0 && hi == 0; }
  [[nodiscard]] bool is_bounded() const { return std::isfinite(hi - lo); }
  [[nodiscard]] bool contains(double value) const { return lo <= value && value <= hi; }
  [[nodiscard]] double width() const { return hi - lo; }
  [[nodiscard]] double middle() const { return lo / 2 + hi / 2; }
  [[nodiscard]] double magnitude() const { return std::max(-lo, hi); }
  bool operator==(const Interval&) const = default;
};

using Box = std::vector<Interval>;

inline Interval intersection(Interval a, Interval b) {
  return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)};
}

inline Interval hull(Interval a, Interval b) {
  if (a.is_empty()) return b;
  return b.is_empty() ? a : Interval{std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}

// These five take no empty arguments. Sums that are exact stay so, and so do products with zero.
inline Interval operator-(Interval a) { return {-a.hi, -a.lo}; }
Interval operator+(Interval a, Interval b);
inline Interval operator-(Interval a, Interval b) { return a + -b; }
Interval operator*(Interval a, Interval b);
Interval operator/(Interval a, Interval b);

/// Any arithmetic operation. It is empty if the operation has no value anywhere. An operation of
/// one argument ignores b, unless that is empty.
Interval enclose(Op op, Interval a, Interval b);

/// The slopes of an operation by its first and its second argument, where it has this value. At a
/// kink they hold those of both sides. Across a jump, a pole or the edge of the domain they are
/// unbounded.
std::pair<Interval, Interval> enclose_slopes(Op op, Interval a, Interval b, Interval value);

/// Narrows the arguments, and keeps all points at which the operation takes one of these values.
std::pair<Interval, Interval> narrow_arguments(Op op, Interval a, Interval b, Interval value);

}  // namespace orbitau::core
