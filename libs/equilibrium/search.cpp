#include "equilibrium/search.hpp"

#include "equilibrium/bisection.hpp"
#include "equilibrium/deflated_newton.hpp"

namespace orbitau::core {
namespace {

/// Where equilibria have no end, the search stops at this many. Eight species have no more.
constexpr int most_equilibria = 256;
/// Each is a few milliseconds: operations on intervals, and evaluations times states.
constexpr double interval_work = 4e5;
constexpr double newton_work = 3000;

}  // namespace

EquilibriumSearch::EquilibriumSearch(SteadyEquations& equations, StateBox box, double effort)
    : equations_(equations),
      box_(std::move(box)),
      effort_(equations.system().forced() ? 0 : effort),
      bisection_(effort_ > 0 ? Bisection::of(equations.system()) : nullptr) {}

EquilibriumSearch::~EquilibriumSearch() = default;

/// Zero where the enclosure allows it, and otherwise the last digits that Newton's method gives.
/// Empty if the equations have no value or no derivative there.
Vector EquilibriumSearch::point_in(const Box& enclosure, const SearchRegion& region) {
  Vector point;
  for (const Interval range : enclosure) point.push_back(range.contains(0) ? 0.0 : range.middle());
  if (equations_.solve_from(point)) {
    Vector polished = equations_.state();
    bool is_inside = true;
    for (int i = 0; i < count(point); ++i) {
      if (point[i] == 0) polished[i] = 0;
      is_inside = is_inside && enclosure[i].contains(polished[i]);
    }
    if (is_inside) point = std::move(polished);
  }
  for (int i = 0; i < count(point); ++i)
    point[i] = std::clamp(point[i], region.bounds[i].lo, region.bounds[i].hi);
  return equations_.move_to(point).empty() ? point : Vector{};
}

/// Returns whether each enclosure gave an equilibrium.
bool EquilibriumSearch::add_verified(const std::vector<Box>& enclosures, const SearchRegion& region,
                                     std::vector<Vector>& found) {
  // Of the states' sizes: the rounding of a whole turn.
  constexpr double same = 1e-11;
  bool has_all = true;
  for (const Box& enclosure : enclosures) {
    const Vector point = point_in(enclosure, region);
    has_all = has_all && !point.empty();
    const auto differs_by_turns = [&](const Vector& other) {
      Vector plain(point.size());
      subtract(point, other, plain);
      return region.gap(point, other) != plain && region.separation(point, other) < same;
    };
    if (!point.empty() && std::ranges::none_of(found, differs_by_turns)) found.push_back(point);
  }
  for (Vector& point : found) point = region.wrapped(std::move(point));
  return has_all;
}

FoundEquilibria EquilibriumSearch::all_with(const std::vector<Vector>& known) {
  System& system = equations_.system();
  if (effort_ == 0 || !system.violation().empty()) return {known};
  const SearchRegion region(equations_, box_);
  const Enclosures enclosures =
      bisection_
          ? bisection_->run(region, system.parameters(), most_equilibria, effort_ * interval_work)
          : Enclosures{};
  FoundEquilibria found;
  found.is_exhaustive = add_verified(enclosures.verified, region, found.states) &&
                        enclosures.is_exhaustive && count(found.states) <= most_equilibria;
  DeflatedNewton newton(equations_, region, found.states, most_equilibria,
                        effort_ * newton_work / (system.states() + 2));
  for (const Vector& suspect : enclosures.suspects) newton.add_near(suspect);
  for (const Vector& state : known) {
    const Vector turned = region.wrapped(state);
    const auto is_met = [&](const auto& range) {
      return region.holds(range.first, turned[range.first]);
    };
    // Within a region that was searched exhaustively, a state that is not listed is no equilibrium.
    bool is_covered = found.is_exhaustive;
    for (int i = 0; i < count(turned); ++i) is_covered = is_covered && region.holds(i, turned[i]);
    if (!is_covered && std::ranges::all_of(box_, is_met)) newton.add(turned);
  }
  if (!found.is_exhaustive) newton.search();
  std::ranges::stable_sort(found.states, {}, [&](const Vector& x) { return region.distance(x); });
  if (count(found.states) > most_equilibria) {
    found.states.resize(most_equilibria);
    found.is_exhaustive = false;
  }
  return found;
}

}  // namespace orbitau::core
