#include "diagram/ledger.hpp"

#include "continuation/follow.hpp"

namespace orbitau::core {

using Role = Seed::Role;

bool Ledger::is_same(const Seed& a, const Seed& b) const {
  if (a.role != b.role || a.kind != b.kind || a.role == Role::solution) return false;
  const PointRecord& here = a.origin.point;
  const PointRecord& there = b.origin.point;
  if (a.kind == BranchKind{Solutions::equilibria}) return sameness_.same_equilibrium(here, there);
  if (a.role == Role::fork || a.role == Role::trunk) return sameness_.same(here, there);
  // Close Hopf points are alike, as are the sides of a thin tongue. Only their errors part them.
  return a.is_along_y == b.is_along_y &&
         sameness_.same(a.origin, b.origin, request_.axes[a.is_along_y ? 1 : 0]);
}

bool Ledger::lies_on(const PointRecord& solution, const Branch& branch, double tolerance) const {
  if (branch.kind.solutions == Solutions::equilibria) return sameness_.lies_on(solution, branch);
  return std::ranges::any_of(branch.points, [&](const PointRecord& point) {
    return sameness_.same(solution, point, tolerance);
  });
}

/// Where a seed has only one arm, that counts twice.
int Ledger::arms_at(const Seed& seed, const Entry& entry, bool is_parent) const {
  const Event& origin = seed.origin;
  if (seed.role == Role::solution)
    return lies_on(origin.point, entry.branch, seed.tolerance) ? 2 : 0;
  if (is_same(seed, entry.seed)) return 2;
  if (origin.is(EventType::period_doubling) && seed.role == Role::fork &&
      entry.branch.ends[1].stop == Stop::joined) {
    // A doubled branch that has slid onto the simple one has no event there, but ends close by.
    constexpr double close_by = 1e-4;
    const PointRecord& last = entry.branch.points.back();
    if (sameness_.same(origin.point, {last.parameters, last.period / 2, last.ranges, last.rates},
                       close_by))
      return 2;
  }
  int arms = 0;
  for (const Event& event : entry.branch.events) {
    if (event.type != origin.type || !(seed.kind.solutions == Solutions::equilibria
                                           ? sameness_.same_equilibrium(origin.point, event.point)
                                           : sameness_.same(origin.point, event.point)))
      continue;
    if (seed.role == Role::hopf) {
      arms += sameness_.same(origin, event, request_.axes[0]) ? 2 : 0;
    } else if (seed.role == Role::trunk) {
      arms += event.from_side ? 0 : 2;
    } else if (event.is(EventType::period_doubling)) {
      arms += event.from_side ? 2 : 0;
    } else if (!is_parent || event.after != origin.after) {
      arms += event.from_side ? 1 : 2;
    }
  }
  return arms;
}

/// A passage of the seed's line accounts for the nearest seed alone.
bool Ledger::passes_through(const Branch& curve, const Seed& seed,
                            std::span<const Seed> rivals) const {
  if (!seed.is_marked) return runs_past(curve, seed);
  const PointRecord& origin = seed.origin.point;
  const int along = seed.is_along_y ? 1 : 0;
  return std::ranges::any_of(curve.points, [&](const PointRecord& point) {
    const auto is_passage = [&](const Seed& each) {
      return each.kind == seed.kind &&
             value(point, 1 - along) == value(each.origin.point, 1 - along) &&
             sameness_.same(each.origin.point, point, each.tolerance);
    };
    const auto gap = [&](const PointRecord& record) {
      return std::abs(value(record, along) - value(point, along));
    };
    const auto is_nearer = [&](const Seed& rival) {
      return gap(rival.origin.point) < gap(origin) && is_passage(rival);
    };
    return is_passage(seed) && std::ranges::none_of(rivals, is_nearer);
  });
}

/// Without a point on the seed's line, a curve is judged by the chord that passes the seed. Its
/// period and its extrema have to lie around those at the chord's ends.
bool Ledger::runs_past(const Branch& curve, const Seed& seed) const {
  constexpr double margin = 0.02;
  const PointRecord& origin = seed.origin.point;
  const std::vector<const PointRecord*> path = curve.path();
  for (int k = 1; k < count(path); ++k) {
    const PointRecord& a = *path[k - 1];
    const PointRecord& b = *path[k];
    const auto is_around = [](double own, double from, double to) {
      return !(std::abs(own - (from + to) / 2) > std::abs(to - from) + margin * std::abs(own));
    };
    bool is_alike = distance_to_chord(origin, a, b) < chord_error &&
                    is_around(origin.period, a.period, b.period);
    for (int i = 0; i < count(origin.ranges) && is_alike; ++i) {
      is_alike = is_around(origin.ranges[i].min, a.ranges[i].min, b.ranges[i].min) &&
                 is_around(origin.ranges[i].max, a.ranges[i].max, b.ranges[i].max);
    }
    if (is_alike) return true;
  }
  return false;
}

bool Ledger::covers(const Seed& seed, std::span<const Seed> rivals) const {
  int arms = 0;
  for (int k = 0; k < count(entries_) && arms < 2; ++k) {
    const Entry& entry = entries_[k];
    if (entry.branch.kind != seed.kind) continue;
    arms += seed.role != Role::curve                     ? arms_at(seed, entry, seed.parent == k)
            : passes_through(entry.branch, seed, rivals) ? 2
                                                         : 0;
  }
  return arms >= 2;
}

bool Ledger::was_known(const PointRecord& solution, BranchKind kind) const {
  return std::any_of(entries_.begin(), entries_.end() - 1, [&](const Entry& entry) {
    return entry.branch.kind == kind && lies_on(solution, entry.branch);
  });
}

/// One side of a pitchfork of orbits may be known from elsewhere. It then shares its far end with
/// that branch, or a point at a marked value.
bool Ledger::is_known_arm(const Branch& branch, int end) const {
  const int far = end == 0 ? 0 : count(branch.points) - 1;
  const Stop stop = branch.ends[end].stop;
  for (int k = far; k != branch.start; k += end == 0 ? 1 : -1) {
    const bool is_telling = (k == far && (stop == Stop::range || stop == Stop::hopf)) ||
                            std::ranges::count(marks_, value(branch.points[k], 0)) > 0;
    if (is_telling && was_known(branch.points[k], branch.kind)) return true;
  }
  return false;
}

Complex Ledger::position(const PointRecord& record) const {
  return {value(record, 0) / request_.axes[0].within.width(),
          value(record, 1) / request_.axes[1].within.width()};
}

double Ledger::distance_to_chord(const PointRecord& point, const PointRecord& from,
                                 const PointRecord& to) const {
  const Complex along = position(to) - position(from);
  const Complex offset = position(point) - position(from);
  return std::abs(offset -
                  along * (along == 0.0 ? 0.0 : std::clamp((offset / along).real(), 0.0, 1.0)));
}

std::pair<double, const PointRecord*> Ledger::nearest(const PointRecord& point,
                                                      const Branch& curve) const {
  const std::vector<const PointRecord*> path = curve.path();
  double least = infinity;
  for (int k = 0; k < count(path); ++k)
    least = std::min(least, distance_to_chord(point, *path[std::max(k - 1, 0)], *path[k]));
  return {least, &*std::ranges::min_element(curve.points, {}, [&](const PointRecord& each) {
            return distance(point, each);
          })};
}

/// Whether all of a curve lies along another, and bounds stability where that does.
bool Ledger::runs_along(const Branch& curve, const Branch& other) const {
  // Next to a change of stability, the nearest point may lie beyond it.
  constexpr double most_exceptions = 0.15;
  int exceptions = 0;
  for (const PointRecord& point : curve.points) {
    const auto [gap, beside] = nearest(point, other);
    if (gap > chord_error) return false;
    exceptions += (beside->unstable == 0) != (point.unstable == 0) ? 1 : 0;
  }
  return exceptions <= most_exceptions * count(curve.points);
}

/// Two curves are one if they meet on a marked line with one period, and the shorter runs along the
/// longer. Where the solutions differ there, they are mirror images of each other.
void Ledger::mark_repeated_curve() {
  Entry& fresh = entries_.back();
  for (Entry& known : std::span(entries_).first(entries_.size() - 1)) {
    if (known.repeats || known.branch.kind != fresh.branch.kind) continue;
    bool meet = false;
    bool share_a_solution = false;
    for (const PointRecord& a : fresh.branch.points) {
      for (const PointRecord& b : known.branch.points) {
        if ((value(a, 0) != value(b, 0) && value(a, 1) != value(b, 1)) ||
            !sameness_.same({a.parameters, a.period}, {b.parameters, b.period}))
          continue;
        meet = true;
        share_a_solution = share_a_solution || sameness_.same(a, b);
      }
    }
    if (!meet) continue;
    const bool is_old = runs_along(fresh.branch, known.branch);
    if (!is_old && !runs_along(known.branch, fresh.branch)) continue;
    Entry& hidden = is_old ? fresh : known;
    hidden.repeats = true;
    hidden.is_mirror_image = !share_a_solution;
    if (is_old) return;
  }
}

bool Ledger::drop_known_arms() {
  const Entry& fresh = entries_.back();
  Branch& branch = entries_.back().branch;
  // Newton's method leaves a singular equilibrium too rough to be recognized, but not its branch.
  if (branch.kind.solutions == Solutions::equilibria) {
    // A crossing branch that stalls at once has no point but those on its parent.
    if (fresh.seed.role == Role::fork && !branch.shortfall.empty()) return false;
    return std::ranges::all_of(std::array{0.13, 0.47, 0.89}, [&](double share) {
      return was_known(branch.points[static_cast<int>(share * count(branch.points))], branch.kind);
    });
  }
  if (fresh.seed.role != Role::fork || branch.start == 0) return false;
  const std::array known{is_known_arm(branch, 0), is_known_arm(branch, 1)};
  if (known[0] == known[1]) return known[0];
  branch.keep_points(known[0] ? branch.start : 0,
                     known[0] ? count(branch.points) - 1 : branch.start);
  branch.ends[known[0] ? 0 : 1] = {Stop::joined, "the branch starts from " + fresh.seed.name};
  word_shortfall(branch, {{request_.axes[0]}});
  return false;
}

// It is entered first, so that an interrupt does not lose it.
bool Ledger::add(const Seed& seed, Branch branch) {
  entries_.push_back({seed, std::move(branch)});
  if (seed.kind.curve) {
    mark_repeated_curve();
  } else if (drop_known_arms()) {
    entries_.pop_back();
    return false;
  } else {
    sameness_.learn_sizes(entries_.back().branch);
  }
  return true;
}

}  // namespace orbitau::core
