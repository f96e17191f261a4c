// A branch of orbits in one parameter, with its bifurcations.
#pragma once

#include "orbitau/events.hpp"
#include "orbitau/solve.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

struct BranchPoint {
  /// Of the parameter that varies.
  double value = 0;
  Solution solution;
};

struct Event {
  EventType type = EventType::hopf;
  BranchPoint point;
  /// It lies after so many of the branch's points. A Hopf point is itself the next of them.
  int after = 0;
  /// "supercritical", "subcritical" or "degenerate" for a Hopf point or a period doubling, or "".
  std::string criticality{};
  /// An estimate for its value, where one was made.
  std::optional<double> error{};
};

struct BranchOptions {
  std::string vary{};
  double to = 0;
  /// The start, and the accuracy of each point.
  SolveOptions solve{.tolerance = 1e-6};
  /// Zeros leave these to the method.
  double max_step = 0;
  double max_period = 0;
  int max_points = 0;
  /// Take the doubled branch at each of so many period doublings.
  int switches = 0;
  /// Called as the branch grows. Returning false interrupts it.
  std::function<bool(double value, double period)> on_point{};
  /// Without it only the events and the last orbit keep their profiles, which saves memory.
  bool keep_orbits = true;
  /// There is a point at exactly these values, at every passage.
  std::vector<double> at{};
  /// The branch stops on the edge of this range, where the parameter leaves it.
  std::optional<std::pair<double, double>> within{};
};

struct Branch {
  std::vector<BranchPoint> points{};
  std::vector<Event> events{};
  Stop stop = Stop::stalled;
  /// A stall, an interruption or a tolerance that was not reached, in words; or "".
  std::string shortfall{};
  std::string parameter{};
  /// The stop, in words.
  std::string reason{};
};

Branch continue_branch(const Model& model, const BranchOptions& options,
                       const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
