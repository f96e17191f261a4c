#pragma once

#include "continuation/problem.hpp"

namespace orbitau::core::continuation {

/// A located zero of a test function or of a growth rate. A family tells which event it is.
struct TestZero {
  static constexpr int by_growth = -1;

  /// The test function that vanishes, or by_growth.
  int test = by_growth;
  /// For by_growth, the places in Point::growth of the rates that cross here: two for a pair.
  std::vector<int> ranks;
  /// It has been evaluated.
  Point point;
  /// An estimate for each parameter.
  Vector errors;
  /// It follows so many of the curve's points, of which the start is the first. Where signs were
  /// unsure for a while, an event is reported some steps late.
  int after = 0;
  /// Its place on the step's arc, from 0 to 1. It is negative for one that is reported late.
  double at = 0;
  /// The sign that its function has past it, in the direction of travel.
  int sign_after = 0;
};

struct EventAccuracy {
  /// For a parameter's error over max(|value|, min(1, its range)).
  double tolerance = 1e-6;
  /// Whether an event may move to a finer basis to meet that. It gets an estimate either way.
  bool may_refine = true;
};

}  // namespace orbitau::core::continuation
