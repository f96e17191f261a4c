// A bifurcation of equilibria or of orbits, followed in two parameters.
#pragma once

#include <array>

#include "analysis/analyzer.hpp"
#include "continuation/continuation.hpp"
#include "continuation/outcomes.hpp"

namespace orbitau::core {

struct CurvePoint {
  double x = 0;
  double y = 0;
  /// NaN if there is none.
  double period = not_a_number;
  /// Without the critical roots or multipliers.
  int unstable = 0;
  /// Of each state. An equilibrium's have no width.
  std::vector<Range> ranges;
  /// The mean slope of each state. It is empty if none advances.
  Vector rates{};
};

struct CurveEvent {
  CurveEventType type = CurveEventType::cusp;
  /// It lies after so many of the curve's points.
  int after = 0;
  CurvePoint point;
  double x_error = 0;
  double y_error = 0;
};

struct Curve {
  bool of_orbits = false;
  EventType type = EventType::fold;
  std::vector<CurvePoint> points;
  std::vector<CurveEvent> events;
  /// At the first point and at the last.
  std::array<Ending, 2> ends;
  /// What fell short of the request, or "".
  std::string shortfall;

  /// The first reason is kept.
  void fall_short(std::string why) {
    if (shortfall.empty()) shortfall = std::move(why);
  }
};

/// A curve starts from an event of a branch in x, at the system's present value of y. It has a
/// point at each passage of that value.
struct Plane {
  int x = 0;
  int y = 0;
  /// Both have finite bounds.
  continuation::Axis x_axis, y_axis;
  Accuracy accuracy{.tolerance = 1e-6};
  /// Zeros leave them to the method.
  int max_points = 0;
  double max_period = 0;
};

/// With the system's y among the marks, and with the steps that are left to the method.
Plane completed(System& system, Plane plane);

/// "tau = 1.3, n = 10", at the system's values.
std::string place_of(System& system, const Plane& plane);

}  // namespace orbitau::core
