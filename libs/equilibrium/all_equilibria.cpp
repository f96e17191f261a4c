#include "equilibrium/all_equilibria.hpp"

#include "equilibrium/centers.hpp"
#include "equilibrium/guesses.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

/// One search may take what a diagram spends on all of its own, and more: up to about a second.
constexpr double effort_of_one_search = 100;

/// An equilibrium whose roots are out of reach is still listed.
Equilibrium with_any_roots(SteadyEquations& equations, const Vector& state,
                           const RootsWanted& wanted) {
  try {
    return equilibrium_at(equations, state, wanted);
  } catch (const NoResult& failure) {
    Equilibrium bare{motion_of(equations.system(), state), {}, {}, failure.what()};
    bare.verdict.stability = Stability::undecided;
    bare.verdict.reason = failure.what();
    return bare;
  }
}

AllEquilibria searched(System& system, const StateBox& box, const RootsWanted& wanted,
                       bool only_isolated) {
  SteadyEquations equations(system);
  const FoundEquilibria found = EquilibriumSearch(equations, box, effort_of_one_search)
                                    .all_with(reachable_equilibria(equations));
  AllEquilibria all{.equilibria = {}, .is_exhaustive = found.is_exhaustive && !only_isolated};
  for (const Vector& state : found.states) {
    if (!only_isolated || (equations.move_to(state).empty() && is_isolated(equations)))
      all.equilibria.push_back(with_any_roots(equations, state, wanted));
  }
  return all;
}

}  // namespace

// Where the conserved quantities' levels hold no equilibrium, one level is given up, or else all.
AllEquilibria find_all_equilibria(System& system, const StateBox& box, const RootsWanted& wanted) {
  require_equilibria(system, wanted);
  AllEquilibria all = searched(system, box, wanted, false);
  const int laws = count(system.model().conserved);
  for (int law = 0; all.equilibria.empty() && law < laws + (laws > 1 ? 1 : 0); ++law) {
    all = searched(*without_level(system, law < laws ? std::optional(law) : std::nullopt), box,
                   wanted, true);
    if (!all.equilibria.empty())
      log::warn(
          "a conserved quantity is stationary at these equilibria, which need not lie on the level "
          "asked for");
  }
  return all;
}

}  // namespace orbitau::core
