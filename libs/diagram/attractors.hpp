// Where a short, rough simulation leads. It owes nothing to continuation, and so checks a diagram:
// what attracts has to lie on a branch.
#pragma once

#include "analysis/analyzer.hpp"

namespace orbitau::core {

struct Attractor {
  /// The last state, in the coordinates of an equilibrium, unless the solution has no value.
  Vector state;
  /// A guess of the orbit, if the solution repeats.
  std::optional<PeriodicOrbit> orbit{};
};

/// From this constant history, or from the model's if it is empty. It takes about a thousand steps
/// for each unit of effort.
Attractor simulate_briefly(System& system, View history, double effort);

}  // namespace orbitau::core
