#include "families/orbits/criticality.hpp"

namespace orbitau::core {

int bend_at(OrbitProblem& problem, const continuation::Point& origin, double tolerance) {
  constexpr int most_halvings = 8;
  // Halving s leaves a third of the last change, so the limit is then known to a tenth.
  constexpr double settled = 0.3;
  // A bend that moves the parameter by less of its range, at full amplitude, may be rounding.
  constexpr double least_bend = 1e-7;
  const Vector normal = problem.weighted(origin, origin.tangent);
  double last = not_a_number;
  for (int k = 0; k <= most_halvings; ++k) {
    const double distance = std::ldexp(first_step_from_bifurcation, -k);
    const std::optional<continuation::Point> point = point_beside(problem, origin, distance);
    if (!point) continue;
    const double bend = point->tangent.back() / problem.space().range(0) /
                        dot(normal, point->tangent) / (2 * distance);
    if (std::abs(bend - last) < settled * std::abs(bend))
      return std::abs(bend) < std::max(least_bend, tolerance) ? 0 : bend > 0 ? 1 : -1;
    last = bend;
  }
  return 0;
}

std::string criticality_of(int sign) {
  return sign > 0 ? "supercritical" : sign < 0 ? "subcritical" : "degenerate";
}

}  // namespace orbitau::core
