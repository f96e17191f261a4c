#include "continuation/problem.hpp"

namespace orbitau::core::continuation {

Test branch_point_test(const Test& determinant, const Test& fold) {
  // On a steep curve the quotient is huge, and how huge does not matter.
  constexpr double ceiling = 10;
  if (fold.sign() == 0) return {0, infinity, Zero::branching};
  const double quotient = determinant.value / fold.value;
  const double error = (determinant.error + std::abs(quotient) * fold.error) / std::abs(fold.value);
  const double damping = 1 / std::hypot(1.0, quotient / ceiling);
  return {damping * quotient, damping * error, Zero::branching};
}

int Point::unstable() const {
  return static_cast<int>(
      std::ranges::count_if(growth, [](const Test& rate) { return rate.sign() > 0; }));
}

Vector Problem::predict(const Point& from, double step) {
  Vector guess = from.unknowns;
  add_scaled(guess, step, from.tangent);
  if (!from.bend.empty()) add_scaled(guess, step * step / 2, from.bend);
  return guess;
}

bool Problem::coincide(const Point& a, const Point& b) {
  constexpr double apart = 1e-6;
  return length(a, difference(a.unknowns, b.unknowns)) < apart;
}

void Problem::normalize(Point& point) const {
  const double size = length(point, point.tangent);
  scale(point.tangent, 1 / size);
  scale(point.bend, 1 / (size * size));
}

Vector difference(View a, View b) {
  Vector result(a.begin(), a.end());
  subtract(result, b, result);
  return result;
}

}  // namespace orbitau::core::continuation
