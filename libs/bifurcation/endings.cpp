#include "bifurcation/endings.hpp"

namespace orbitau::core {

bool HomoclinicWatch::sees_approach(const std::vector<BranchPoint>& points,
                                    double parameter_scale) {
  if (plateau_ >= count(points)) return false;
  const BranchPoint& first = points[plateau_];
  const BranchPoint& last = points.back();
  bool still = std::abs(last.value - first.value) < 1e-3 * parameter_scale;
  for (int i = 0; i < count(last.summary.ranges) && still; ++i) {
    const double width = last.summary.ranges[i].width();
    still = std::abs(width - first.summary.ranges[i].width()) <=
            0.02 * width + 1e-9 * last.summary.ranges[i].magnitude();
  }
  if (!still) plateau_ = count(points) - 1;
  return still && last.solution.orbit.period > 1.5 * first.solution.orbit.period;
}

bool is_lost(const std::vector<BranchPoint>& points) {
  constexpr int patience = 30;
  const auto is_uncertain = [](const BranchPoint& point) {
    const Solution& solution = point.solution;
    return !solution.shortfall.empty() && (solution.spectrum.trivial_error > 1e-3 ||
                                           !(solution.period_error < 1e-3 * solution.orbit.period));
  };
  return count(points) > patience &&
         std::all_of(points.end() - patience, points.end(), is_uncertain);
}

bool is_same_orbit(System& system, const PeriodicOrbit& orbit, const PeriodicOrbit& other) {
  bool same = std::abs(orbit.period / other.period - 1) < 1e-4;
  const Scales scales(system, orbit);
  for (int i = 0; i < system.states() && same; ++i) {
    const Range now = orbit.profile.range(i);
    const Range then = other.profile.range(i);
    same = std::abs(now.min - then.min) + std::abs(now.max - then.max) < 1e-3 * scales.states()[i];
  }
  return same;
}

}  // namespace orbitau::core
