// The points and the bifurcations of a branch, as they are reported.
#pragma once

#include "analysis/solution.hpp"
#include "continuation/outcomes.hpp"
#include "orbit/collocation.hpp"

namespace orbitau::core {

/// What is told of an orbit without its profile.
struct OrbitSummary {
  int intervals = 0;
  int degree = 0;
  double rho = 1;
  /// Over the period from t = 0, with the free rotations taken out of the angles.
  std::vector<Range> ranges;
  /// Empty if there is none.
  Vector advance{};
};

/// The first is for a profile without advance.
OrbitSummary summarize(const PiecewisePolynomial& profile);
OrbitSummary summarize(const System& system, const PeriodicOrbit& orbit);

struct BranchPoint {
  double value = 0;
  OrbitSummary summary;
  /// Without eigenvectors. It has its orbit's profile only if that is kept.
  Solution solution;
};

BranchPoint branch_point_of(const System& system, Solution solution, int parameter);

struct Event {
  EventType type = EventType::fold;
  /// It lies after so many of the branch's points. A Hopf point is itself the next of them.
  int after = 0;
  BranchPoint point;
  /// "supercritical", "subcritical" or "degenerate" for a Hopf point or a period doubling, or "".
  std::string criticality;
  /// Of the value.
  double error = not_a_number;
  /// The branch's direction, on the orbit's mesh. It is empty at a Hopf point.
  Variation tangent{};
  /// Whether the branch is the side branch of a pitchfork here. At a period doubling, the orbit is
  /// then the simple one taken twice.
  bool from_side = false;
};

}  // namespace orbitau::core
