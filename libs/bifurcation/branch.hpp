#pragma once

#include "bifurcation/events.hpp"
#include "bifurcation/start.hpp"

namespace orbitau::core {

/// What is told of an orbit without its profile.
struct OrbitSummary {
  int intervals = 0;
  int degree = 0;
  double rho = 1;
  std::vector<Range> ranges;
};

OrbitSummary summarize(const PeriodicOrbit& orbit);

struct BranchPoint {
  double value = 0;
  OrbitSummary summary;
  /// Without eigenvectors. It has its orbit's profile only if that is kept.
  Solution solution;
};

struct Event {
  EventType type = EventType::fold;
  /// It lies after so many of the branch's points. A Hopf point is itself the next of them.
  int after = 0;
  BranchPoint point;
  /// "supercritical", "subcritical" or "degenerate" for a Hopf point, and else "".
  std::string criticality;
};

struct Branch {
  int parameter = 0;
  std::vector<BranchPoint> points;
  std::vector<Event> events;
  Stop stop = Stop::stalled;
  /// The stop, in words.
  std::string reason;
  /// What fell short of the request, or "".
  std::string shortfall;
};

struct BranchOptions {
  int parameter = 0;
  double target = 0;
  Accuracy accuracy{.tolerance = 1e-6};
  Start start;
  /// Zeros leave them to the method.
  double max_step = 0;
  double max_period = 0;
  int max_points = 0;
  int switches = 0;
  /// Events and the last orbit always keep their profiles.
  bool keep_orbits = false;
  /// Called with each point. Returning false interrupts the branch.
  std::function<bool(const Branch&)> on_point;
};

/// Throws NoResult only if there is no first point.
Branch follow_branch(System& system, const BranchOptions& options);

}  // namespace orbitau::core
