#include "diagram/coverage.hpp"

namespace orbitau::core {
namespace {

/// The values over which a branch stays unstable next to one of its events. What forks there may be
/// stable in its place.
Range unstable_stretch(const Branch& branch, const Event& event, int x) {
  Range stretch;
  stretch.include(event.point.parameters[x]);
  for (const int step : {1, -1}) {
    for (int k = event.after - (step < 0 ? 1 : 0); k >= 0 && k < count(branch.points); k += step) {
      if (branch.points[k].unstable == 0) break;
      stretch.include(branch.points[k].parameters[x]);
      const int next = step > 0 ? k + 1 : k;
      if (const auto other = std::ranges::find(branch.events, next, &Event::after);
          other != branch.events.end()) {
        stretch.include(other->point.parameters[x]);
        break;
      }
    }
  }
  return stretch;
}

}  // namespace

std::vector<Range> open_stretches(Explorer& line, const ParameterRange& x) {
  std::vector<Range> stretches;
  for (const Seed* seed : line.open_seeds()) {
    stretches.push_back(seed->parent
                            ? unstable_stretch(line.ledger().entries()[*seed->parent].branch,
                                               seed->origin, x.parameter)
                            : x.within);
  }
  return stretches;
}

std::vector<Range> cut_stretches(Explorer& line, const ParameterRange& x) {
  std::vector<Range> stretches;
  for (const Ledger::Entry& entry : line.ledger().entries()) {
    const Branch& branch = entry.branch;
    for (const int end : {0, 1}) {
      if (branch.kind.curve || !branch.ends[end].falls_short() ||
          branch.end_point(end).unstable > 0)
        continue;
      const double last = branch.end_point(end).parameters[x.parameter];
      const double first = branch.points[branch.start].parameters[x.parameter];
      stretches.push_back({last > first ? last : x.within.min, last < first ? last : x.within.max});
    }
  }
  return stretches;
}

bool is_in(std::span<const Range> stretches, double value) {
  return std::ranges::any_of(
      stretches, [value](const Range& each) { return value >= each.min && value <= each.max; });
}

std::optional<int> stable_count(Explorer& line, const ParameterRange& x, Solutions solutions,
                                double value) {
  int stable = 0;
  for (const Ledger::Entry& entry : line.ledger().entries()) {
    if (entry.branch.kind != BranchKind{solutions}) continue;
    const std::vector<const PointRecord*> path = entry.branch.path();
    for (int k = 1; k < count(path); ++k) {
      const PointRecord& a = *path[k - 1];
      const PointRecord& b = *path[k];
      if ((a.parameters[x.parameter] < value) == (b.parameters[x.parameter] < value) ||
          !(a.is_stable || b.is_stable))
        continue;
      if (a.unstable + b.unstable > 0) return std::nullopt;
      ++stable;
    }
  }
  return stable;
}

}  // namespace orbitau::core
