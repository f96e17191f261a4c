// All equilibria in a region, without guesses.
#pragma once

#include "equilibrium/search_region.hpp"

namespace orbitau::core {

struct FoundEquilibria {
  /// Nearest to the guess first, in the coordinates of steady_motion.hpp.
  std::vector<Vector> states;
  /// Whether it is proved that the region holds no others.
  bool is_exhaustive = false;
};

class EquilibriumSearch {
 public:
  /// The work is counted, and `effort` is a factor on it. With 0, nothing is searched.
  EquilibriumSearch(SteadyEquations& equations, StateBox box, double effort);

  /// At the system's present parameters. It moves the equations.
  FoundEquilibria all();

 private:
  SteadyEquations& equations_;
  StateBox box_;
  double effort_;
};

}  // namespace orbitau::core
