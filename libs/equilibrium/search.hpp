// All equilibria in a region, without guesses. Intervals prove a list complete where the states are
// few. What they leave open is searched by Newton's method.
#pragma once

#include "equilibrium/search_region.hpp"

namespace orbitau::core {

class Bisection;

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
  EquilibriumSearch(const EquilibriumSearch&) = delete;
  EquilibriumSearch& operator=(const EquilibriumSearch&) = delete;
  ~EquilibriumSearch();

  /// At the system's present parameters. It moves the equations.
  FoundEquilibria all() { return all_with({}); }
  /// The same, merged with equilibria that are known already. Those count on either side of zero,
  /// but not outside the user's ranges.
  FoundEquilibria all_with(const std::vector<Vector>& known);

 private:
  Vector point_in(const Box& enclosure, const SearchRegion& region);
  bool add_verified(const std::vector<Box>& enclosures, const SearchRegion& region,
                    std::vector<Vector>& found);

  SteadyEquations& equations_;
  StateBox box_;
  double effort_;
  std::unique_ptr<Bisection> bisection_;
};

}  // namespace orbitau::core
