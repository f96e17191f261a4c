// Signs that a branch or a curve has come to an end inside its range.
#pragma once

#include "bifurcation/events.hpp"
#include "bifurcation/orbit_problem.hpp"
#include "continuation/continuation.hpp"
#include "equilibrium/hopf.hpp"

namespace orbitau::core {

/// Towards a homoclinic orbit the period grows while the parameters and the states' ranges stand
/// still.
class HomoclinicWatch {
 public:
  /// To be asked after each point, with its parameters and their scales.
  bool sees_approach(const Vector& place, const Vector& scales, double period,
                     const std::vector<Range>& ranges);

 private:
  /// Where a parameter or a range last moved.
  Vector place_;
  double period_ = 0;
  std::vector<Range> ranges_;
};

/// An orbit runs off to infinity by a power law: each time that its period or the size of a state
/// doubles, the parameter moves by the same multiple of its last move. If that is below 1, the
/// parameter has a limit.
class RunawayWatch {
 public:
  /// To be told each point.
  void add(double value, double period, const std::vector<Range>& ranges);
  /// What runs away short of the axis's bounds, in words, or "". Less evidence will do if the
  /// numerics are `failing`, since nothing more can be learned then.
  [[nodiscard]] std::string verdict(System& system, const continuation::Axis& axis,
                                    bool failing) const;

 private:
  struct Size {
    double last = 0;
    /// The next size to be passed, and the parameter at the passages that have kept to one law.
    double goal = 0;
    Vector passages;
  };

  std::vector<Size> sizes_;
  double value_ = 0;
};

/// The Hopf point in which the branch is about to end, unless a level or an event comes first.
std::optional<HopfPoint> hopf_ahead(OrbitProblem& problem, const continuation::Point& point,
                                    const continuation::Axis& axis);

/// Whether the last points' multipliers are so uncertain that going on would only burn time.
bool is_lost(const std::vector<BranchPoint>& points);

}  // namespace orbitau::core
