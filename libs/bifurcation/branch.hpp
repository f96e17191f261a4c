#pragma once

#include <variant>

#include "bifurcation/events.hpp"
#include "bifurcation/start.hpp"
#include "equilibrium/hopf.hpp"

namespace orbitau::core {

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
  /// The branch has a point at exactly these values, at every passage.
  Vector at{};
  /// It ends where the parameter leaves this range.
  Range within{-infinity, infinity};
};

/// Throws NoResult only if there is no first point.
Branch follow_branch(System& system, const BranchOptions& options);

/// A solved orbit at the system's parameters, and the way that the parameter goes: +1 or -1.
struct FromOrbit {
  PeriodicOrbit orbit;
  int direction = 1;
};

/// A period doubling or a branch point of another branch. The doubled branch has one side, and any
/// other has two, +1 and -1. From a doubling that is `from_side`, it is the simple orbit that goes
/// on.
struct FromEvent {
  Event event;
  int side = 1;
};

using Origin = std::variant<HopfPoint, FromOrbit, FromEvent>;

/// A branch that starts at its origin, and has no target but a finite range. It ends `joined` where
/// it meets the branch from which it forks, as its last event tells.
Branch follow_branch(System& system, const BranchOptions& options, const Origin& origin);

}  // namespace orbitau::core
