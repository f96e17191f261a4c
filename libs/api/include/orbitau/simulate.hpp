// The solution from the history.
#pragma once

#include "orbitau/model.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

struct TimeSeries {
  std::vector<double> times{};
  /// One row for each state.
  std::vector<std::vector<double>> values{};
  /// The rows' names.
  std::vector<std::string> states{};
  /// Why it ends early, or "".
  std::string shortfall{};
};

struct SimulationOptions {
  double until = 0;
  /// The relative error of a step.
  double tolerance = 1e-9;
  /// Equally spaced from 0 to `until`. Zero picks enough to draw the solution.
  int samples = 0;
};

TimeSeries simulate(const Model& model, const SimulationOptions& options,
                    const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
