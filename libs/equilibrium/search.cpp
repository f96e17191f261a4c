#include "equilibrium/search.hpp"

#include "equilibrium/deflated_newton.hpp"

namespace orbitau::core {
namespace {

/// Where equilibria have no end, the search stops at this many. Eight species have no more.
constexpr int most_equilibria = 256;
/// Evaluations times states for Newton's method: a few milliseconds.
constexpr double newton_work = 3000;

}  // namespace

EquilibriumSearch::EquilibriumSearch(SteadyEquations& equations, StateBox box, double effort)
    : equations_(equations), box_(std::move(box)), effort_(effort) {}

FoundEquilibria EquilibriumSearch::all() {
  System& system = equations_.system();
  if (effort_ == 0 || system.forced() || !system.violation().empty()) return {};
  const SearchRegion region(equations_, box_);
  FoundEquilibria found;
  DeflatedNewton(equations_, region, found.states, most_equilibria,
                 effort_ * newton_work / (system.states() + 2))
      .search();
  std::ranges::stable_sort(found.states, {}, [&](const Vector& x) { return region.distance(x); });
  return found;
}

}  // namespace orbitau::core
