// Signs that a branch or a curve of orbits has come to an end inside its range.
#pragma once

#include "analysis/analyzer.hpp"
#include "continuation/family.hpp"
#include "equilibrium/hopf_point.hpp"
#include "families/orbits/orbit_problem.hpp"

namespace orbitau::core {

/// An orbit runs off to infinity by a power law: each time that its period or the size of a state
/// doubles, a parameter moves by the same multiple of its last move. If that is below 1, the
/// parameter has a limit.
class RunawayWatch {
 public:
  /// To be told each point.
  void add(double value, const PointRecord& orbit);
  /// What runs away short of the range's edges, in words, or "". Less evidence will do if the
  /// numerics are `failing`, since nothing more can be learned then.
  [[nodiscard]] std::string verdict(System& system, const Range& within, bool failing) const;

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

/// The stop rules for a period or a state that grows without bound, along one arm. A user's limit
/// on the period takes their place, unless the numerics fail.
class GrowthWatch {
 public:
  GrowthWatch(System& system, const Course& course)
      : system_(system), course_(course), runaways_(course.axes.size()) {}

  /// To be asked at each point.
  std::optional<Ending> ending_at(const PointRecord& orbit, const OrbitSpace& space);
  [[nodiscard]] std::optional<Ending> explain_failure(const PointRecord& last) const;
  [[nodiscard]] Ending near_homoclinic_orbit(const PointRecord& orbit) const;

 private:
  /// Towards a homoclinic orbit the period grows while the parameters and the states' ranges stand
  /// still.
  bool nears_homoclinic_orbit(const PointRecord& orbit, const OrbitSpace& space);
  [[nodiscard]] std::optional<Ending> runaway(const PointRecord& last, bool failing) const;

  System& system_;
  const Course& course_;
  std::vector<RunawayWatch> runaways_;
  /// Where a parameter or a range last moved.
  PointRecord moved_to_;
};

/// Whether the amplitude has shrunk to where no step can be trusted.
bool has_vanished(OrbitProblem& problem, const continuation::Point& point);

/// The Hopf point in which the branch is about to end, unless a level or an event comes first.
std::optional<HopfPoint> hopf_ahead(OrbitProblem& problem, const continuation::Point& point,
                                    const ParameterRange& axis);

/// Whether the arm has gone through folds that close in on one value while its period grows.
bool wiggles_to_homoclinic_orbit(const Branch& arm, const ParameterRange& axis);

/// Whether both halves of the period are the same. A doubled branch has then slid onto the simple
/// one, where the errors of its mesh have torn their junction.
bool is_taken_twice(System& system, const PeriodicOrbit& orbit, const Accuracy& accuracy);

/// Whether the last points' multipliers are so uncertain that going on would only burn time.
bool is_lost(const std::vector<PointRecord>& points);

}  // namespace orbitau::core
