#pragma once

#include "model/system.hpp"

namespace orbitau::core {

struct TimeSeries {
  Vector times;
  /// One row for each state.
  std::vector<Vector> states;
  /// Why it ends early, or "".
  std::string shortfall;
};

struct SimulationOptions {
  double until = 0;
  double tolerance = 1e-9;
  /// Equally spaced from 0 to `until`. Zero picks enough to draw the solution.
  int samples = 0;
};

TimeSeries simulate(System& system, const SimulationOptions& options);

}  // namespace orbitau::core
