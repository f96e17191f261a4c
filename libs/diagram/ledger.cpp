#include "diagram/ledger.hpp"

#include "continuation/follow.hpp"

namespace orbitau::core {

using Role = Seed::Role;

bool Ledger::is_same(const Seed& a, const Seed& b) const {
  if (a.role != b.role || a.kind != b.kind || a.role == Role::solution) return false;
  const PointRecord& here = a.origin.point;
  const PointRecord& there = b.origin.point;
  if (a.kind == BranchKind{Solutions::equilibria}) return sameness_.same_equilibrium(here, there);
  // The two sides of a thin tongue are alike, and only their errors tell them apart.
  const double error =
      std::fmax(2 * (a.origin.errors[0] + b.origin.errors[0]), 1e-4 * sameness_.slack());
  return (a.role != Role::curve || std::abs(value(here) - value(there)) <= error) &&
         sameness_.same(here, there);
}

bool Ledger::lies_on(const PointRecord& solution, const Branch& branch) const {
  if (branch.kind.solutions == Solutions::equilibria) return sameness_.lies_on(solution, branch);
  return std::ranges::any_of(
      branch.points, [&](const PointRecord& point) { return sameness_.same(solution, point); });
}

/// Where a seed has only one arm, that counts twice.
int Ledger::arms_at(const Seed& seed, const Entry& entry, bool is_parent) const {
  const Event& origin = seed.origin;
  if (seed.role == Role::solution) return lies_on(origin.point, entry.branch) ? 2 : 0;
  if (is_same(seed, entry.seed)) return 2;
  int arms = 0;
  for (const Event& event : entry.branch.events) {
    if (event.type != origin.type || !(seed.kind.solutions == Solutions::equilibria
                                           ? sameness_.same_equilibrium(origin.point, event.point)
                                           : sameness_.same(origin.point, event.point)))
      continue;
    if (seed.role == Role::hopf) return 2;
    if (seed.role == Role::trunk) {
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
  const PointRecord& origin = seed.origin.point;
  return std::ranges::any_of(curve.points, [&](const PointRecord& point) {
    const auto is_nearer = [&](const Seed& rival) {
      return rival.kind == seed.kind && sameness_.same(rival.origin.point, point) &&
             std::abs(value(rival.origin.point) - value(point)) <
                 std::abs(value(origin) - value(point));
    };
    return value(point, 1) == value(origin, 1) && sameness_.same(origin, point) &&
           std::ranges::none_of(rivals, is_nearer);
  });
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
/// that branch, or its point at the simulation's value.
bool Ledger::is_known_arm(const Branch& branch, int end) const {
  const int far = end == 0 ? 0 : count(branch.points) - 1;
  const Stop stop = branch.ends[end].stop;
  for (int k = far; k != branch.start; k += end == 0 ? 1 : -1) {
    const bool is_telling = (k == far && (stop == Stop::range || stop == Stop::hopf)) ||
                            value(branch.points[k]) == home_;
    if (is_telling && was_known(branch.points[k], branch.kind)) return true;
  }
  return false;
}

double Ledger::distance(const PointRecord& point, const Branch& curve) const {
  const auto position = [this](const PointRecord& record) {
    return Complex(value(record, 0) / request_.axes[0].within.width(),
                   value(record, 1) / request_.axes[1].within.width());
  };
  double least = infinity;
  for (int k = 0; k < count(curve.points); ++k) {
    const Complex from = position(curve.points[std::max(k - 1, 0)]);
    const Complex along = position(curve.points[k]) - from;
    const Complex offset = position(point) - from;
    const double share = along == 0.0 ? 0.0 : std::clamp((offset / along).real(), 0.0, 1.0);
    least = std::min(least, std::abs(offset - share * along));
  }
  return least;
}

/// Solutions that are mirror images of each other have their bifurcations on one curve. It then
/// passes the seed's x with the seed's period, but with other extrema.
bool Ledger::is_mirror_image(const Entry& fresh, const Branch& known) const {
  const PointRecord& origin = fresh.seed.origin.point;
  const auto is_mirrored_seed = [&](const PointRecord& point) {
    return value(point, 1) == value(origin, 1) &&
           sameness_.same(origin, {point.parameters, point.period, origin.ranges, origin.rates}) &&
           !sameness_.same(origin, point);
  };
  return fresh.branch.kind == known.kind && std::ranges::any_of(known.points, is_mirrored_seed) &&
         std::ranges::all_of(fresh.branch.points, [&](const PointRecord& point) {
           return distance(point, known) < chord_error;
         });
}

bool Ledger::drop_known_arms() {
  const Entry& fresh = entries_.back();
  Branch& branch = entries_.back().branch;
  if (branch.kind.curve) {
    return std::any_of(entries_.begin(), entries_.end() - 1,
                       [&](const Entry& known) { return is_mirror_image(fresh, known.branch); });
  }
  // Newton's method leaves a singular equilibrium too rough to be recognized, but not its branch.
  if (branch.kind.solutions == Solutions::equilibria) {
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
  if (drop_known_arms()) {
    entries_.pop_back();
    return false;
  }
  if (!seed.kind.curve) sameness_.learn_sizes(entries_.back().branch);
  return true;
}

}  // namespace orbitau::core
