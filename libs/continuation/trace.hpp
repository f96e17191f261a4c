// A whole curve through a point: followed both ways, and put in order.
#pragma once

#include <array>
#include <functional>

#include "continuation/continuation.hpp"
#include "continuation/outcomes.hpp"

namespace orbitau::core::continuation {

struct Trace {
  std::vector<Point> points;
  /// `after` counts these points.
  std::vector<Event> events;
  /// At the first point and at the last.
  std::array<Ending, 2> ends;
};

struct TraceRules {
  /// In each direction.
  int most_points = 2000;
  /// "r = 2.3", for the reasons.
  std::function<std::string(const Point&)> place;
  /// Each may end the curve, at an event or at a point. They may be empty.
  std::function<std::optional<Ending>(const Event&)> at_event{};
  std::function<std::optional<Ending>(const Point&)> at_point{};
};

/// The start is solved, and has a unit tangent. An interrupt ends the curve, which is returned.
Trace trace_both_ways(Problem& problem, Point start, const Options& options,
                      const TraceRules& rules);

/// A function that vanishes at the start shows no change of sign in either direction. So this gives
/// an assessed point close by instead, from which one direction passes the zero.
Point clear_of_events(Problem& problem, Point start, const Options& options);

/// The point, assessed for a walk in the other direction.
Point reversed(Problem& problem, Point point);

}  // namespace orbitau::core::continuation
