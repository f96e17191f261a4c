#include "diagram/corners.hpp"

namespace orbitau::core {
namespace {

std::vector<Corner> corners_of(const Ledger& ledger, const Branch& curve, int entry) {
  const Solutions solutions = curve.kind.solutions;
  const bool of_orbits = solutions == Solutions::orbits;
  std::vector<Corner> corners;
  for (const Event& event : curve.events) {
    const bool needs_orbits = of_orbits || event.is(CurveEventType::bautin);
    if (event.is(CurveEventType::cusp) || (needs_orbits && event.point.unstable > 0)) continue;
    corners.push_back({entry, solutions, event.point, kind_of(event.type).title, 0, needs_orbits,
                       event.is(CurveEventType::bautin)});
  }
  // Along a curve of equilibria, each such change is an event.
  for (int k = 1; of_orbits && k < count(curve.points); ++k) {
    const PointRecord& before = curve.points[k - 1];
    const PointRecord& after = curve.points[k];
    if ((before.unstable == 0) == (after.unstable == 0) ||
        std::ranges::count(curve.events, k, &Event::after) > 0)
      continue;
    corners.push_back({entry, solutions, before.unstable == 0 ? before : after,
                       "end of a stability boundary", ledger.distance(before, after), true});
  }
  return corners;
}

}  // namespace

std::vector<Corner> lone_corners(Ledger& ledger, bool with_orbits) {
  const std::vector<Ledger::Entry>& entries = ledger.entries();
  const auto is_shown = [](const Ledger::Entry& entry) {
    return entry.branch.kind.curve && !entry.repeats;
  };
  std::vector<Corner> lone;
  for (int k = 0; k < count(entries); ++k) {
    if (!is_shown(entries[k])) continue;
    const std::vector<Corner> corners = corners_of(ledger, entries[k].branch, k);
    for (const Corner& corner : corners) {
      const double near = Ledger::chord_error + corner.doubt;
      const auto passes = [&](const Ledger::Entry& other) {
        return &other != &entries[k] && is_shown(other) &&
               (other.branch.kind.solutions == Solutions::orbits) == corner.needs_orbits &&
               ledger.nearest(corner.point, other.branch).first < near;
      };
      // The second curve may be the first one, where that crosses itself.
      const auto is_second_passage = [&](const Corner& other) {
        return &other != &corner && ledger.distance(corner.point, other.point) < near + other.doubt;
      };
      if ((with_orbits || !corner.needs_orbits) && std::ranges::none_of(entries, passes) &&
          std::ranges::none_of(corners, is_second_passage))
        lone.push_back(corner);
    }
  }
  return lone;
}

}  // namespace orbitau::core
