// What `equilibrium --all` gives: the equilibria that the search finds and those that the model's
// guesses lead to, each with its roots.
#pragma once

#include "equilibrium/search.hpp"

namespace orbitau::core {

struct AllEquilibria {
  /// Nearest to the guess first.
  std::vector<Equilibrium> equilibria;
  bool is_exhaustive = false;
};

/// Throws BadInput for a model with a period.
AllEquilibria find_all_equilibria(System& system, const StateBox& box, const RootsWanted& wanted);

}  // namespace orbitau::core
