#pragma once

#include "diagram/diagram.hpp"

namespace orbitau::core {

/// What a simulation at one value of x has found.
struct Simulated {
  double value = 0;
  std::optional<Solution> solution;
  /// Why there is none.
  std::string failure;
};

/// Or from the options' start, if they have one. It leaves the system at that value.
Simulated simulate_at(System& system, const DiagramOptions& options, double value);

/// Adds all branches of orbits, each once, to a diagram that has its equilibria.
void add_orbit_branches(Diagram& diagram, System& system, const DiagramOptions& options,
                        Simulated simulated);

}  // namespace orbitau::core
