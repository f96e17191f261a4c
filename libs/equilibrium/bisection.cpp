#include "equilibrium/bisection.hpp"

#include "equilibrium/factoring.hpp"
#include "model/angles.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// Of a state's scale. Less is zero for all purposes, even if the scale is far off.
constexpr double negligible_width = 1e-40;

std::vector<std::vector<NodeId>> factors_of_each(SteadyFormulas& formulas) {
  std::vector<std::vector<NodeId>> factors;
  for (const NodeId id : formulas.equations()) factors.push_back(factors_of(formulas.graph(), id));
  return factors;
}

std::vector<NodeId> gathered(const std::vector<std::vector<NodeId>>& lists,
                             std::vector<NodeId> all) {
  for (const std::vector<NodeId>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

/// Returns whether anything is left.
bool cut_to(Box& box, const Box& other) {
  for (int i = 0; i < count(box); ++i) box[i] = intersection(box[i], other[i]);
  return std::ranges::none_of(box, &Interval::is_empty);
}

bool overlap(const Box& a, const Box& b) {
  return std::ranges::equal(a, b,
                            [](Interval x, Interval y) { return !intersection(x, y).is_empty(); });
}

}  // namespace

std::unique_ptr<Bisection> Bisection::of(System& system) {
  // The boxes grow exponentially in number with the states, and each costs a pass over the nodes.
  constexpr int most_states = 10;
  constexpr int most_nodes = 2000;
  const Model& model = system.model();
  if (system.states() > most_states || !model.conserved.empty() ||
      !system.angles().rotations().empty() ||
      count(model.graph.reachable(model.right_sides(), uses::varying)) > most_nodes)
    return nullptr;
  auto formulas = std::make_unique<SteadyFormulas>(model);
  return formulas->equations().empty() ? nullptr : std::make_unique<Bisection>(std::move(formulas));
}

Bisection::Bisection(std::unique_ptr<SteadyFormulas> formulas)
    : formulas_(std::move(formulas)),
      states_(count(formulas_->equations())),
      factors_(factors_of_each(*formulas_)),
      eliminations_(eliminations_of(formulas_->graph(), formulas_->equations())),
      program_(formulas_->graph(), gathered(factors_, eliminations_)),
      written_(formulas_->graph(), formulas_->equations()),
      krawczyk_(program_, states_),
      centre_(states_) {}

/// Returns false if they are too many for the budget.
bool Bisection::list_systems() {
  program_.evaluate(region_->bounds);
  systems_.assign(1, {});
  for (const std::vector<NodeId>& factors : factors_) {
    std::vector<std::vector<NodeId>> longer;
    for (const NodeId factor : factors) {
      if (!program_.value(factor).contains(0)) continue;
      for (const std::vector<NodeId>& system : systems_)
        longer.emplace_back(system).push_back(factor);
    }
    systems_ = std::move(longer);
    if (1.0 * count(systems_) * program_.size() > budget_) return false;
  }
  for (std::vector<NodeId>& system : systems_)
    system.insert(system.end(), eliminations_.begin(), eliminations_.end());
  return true;
}

/// The width on the stretched scale, roughly.
double Bisection::extent(int state, Interval range) const {
  const double share = range.width() / region_->size_at(state, std::clamp(0.0, range.lo, range.hi));
  return share < 1 ? share
                   : std::max(1.0, region_->stretched(state, range.hi) -
                                       region_->stretched(state, range.lo));
}

double Bisection::largest_extent(const Box& box) const {
  double largest = 0;
  for (int i = 0; i < states_; ++i) largest = std::max(largest, extent(i, box[i]));
  return largest;
}

bool Bisection::can_split(int state, Interval range) const {
  // Zeros that lie closer, for their size, are blurred into one by rounding long before.
  constexpr double finest = 1e-11;
  return range.width() > finest * range.magnitude() + negligible_width * region_->scales[state];
}

/// The middle on the stretched scale, or zero if that is near it. Signs decide much, and a value
/// at zero is often exact.
double Bisection::centre(int state, Interval range) const {
  const auto is_around_zero = [](Interval x) { return std::abs(x.middle()) <= x.width() / 4; };
  if (extent(state, range) < 1)
    return is_around_zero(range) ? 0 : std::clamp(range.middle(), range.lo, range.hi);
  if (range.lo < 0 && range.hi > 0) return 0;
  const Interval stretched{region_->stretched(state, range.lo),
                           region_->stretched(state, range.hi)};
  return std::clamp(region_->unstretched(state, stretched.middle()), range.lo, range.hi);
}

bool Bisection::apply_krawczyk(int system, const Box& box) {
  budget_ -= 4 * program_.size() + states_ * states_ * (states_ + 4);
  for (int i = 0; i < states_; ++i) centre_[i] = centre(i, box[i]);
  return krawczyk_.apply(std::span(systems_[system]).first(states_), box, centre_);
}

// A factor may vanish where its equation has a pole, or no value, as in 0/0. Returns false if the
// box is too wide to tell.
bool Bisection::record(const Box& zero) {
  if (!overlap(zero, region_->bounds)) return true;
  written_.evaluate(zero);
  const auto may_vanish = [this](NodeId id) { return written_.value(id).contains(0); };
  const auto is_bounded = [this](NodeId id) { return written_.value(id).is_bounded(); };
  if (!std::ranges::all_of(formulas_->equations(), may_vanish)) return true;
  if (!std::ranges::all_of(formulas_->equations(), is_bounded)) return false;
  if (std::ranges::none_of(verified_, [&zero](const Box& known) { return overlap(known, zero); }))
    verified_.push_back(zero);
  return true;
}

// Each image holds all zeros of the box before it. Widened a little, it is the next box, so that a
// zero on an edge, or in a box that has shrunk to rounding, comes to lie inside (Rump's inflation).
bool Bisection::verify(int system, Box box) {
  constexpr int most_inflations = 4;
  // The images converge quadratically, after a slow start.
  constexpr int most_refinements = 30;
  // A zero that is known less well is nearly singular, and could be taken for its neighbour.
  constexpr double widest_zero = 1e-7;
  const auto is_inside = [](Interval a, Interval b) { return b.lo < a.lo && a.hi < b.hi; };
  for (int k = 0;; ++k) {
    for (int i = 0; i < states_; ++i) {
      const double margin = box[i].width() / 4 + 4 * epsilon * box[i].magnitude() +
                            negligible_width * negligible_width * region_->scales[i];
      box[i] = box[i] + Interval{-margin, margin};
    }
    if (k == most_inflations || !apply_krawczyk(system, box) || !krawczyk_.contracts())
      return false;
    const bool is_unique = std::ranges::equal(krawczyk_.image(), box, is_inside);
    box = krawczyk_.image();
    if (is_unique) break;
    if (!std::ranges::all_of(box, &Interval::is_bounded)) return false;
  }
  bool shrinks = true;
  for (int k = 0; shrinks; ++k) {
    if (k == most_refinements || !apply_krawczyk(system, box)) return false;
    shrinks = false;
    for (int i = 0; i < states_; ++i) {
      const Interval next = intersection(box[i], krawczyk_.image()[i]);
      shrinks = shrinks || (next.width() < 0.9 * box[i].width() &&
                            next.width() > 4 * epsilon * next.magnitude() +
                                               negligible_width * region_->scales[i]);
      box[i] = next;
    }
  }
  if (std::ranges::any_of(box, &Interval::is_empty) || largest_extent(box) > widest_zero)
    return false;
  // A state that is a factor itself becomes exactly zero.
  return !program_.contract(systems_[system], box) || record(box);
}

/// Narrows the box while that gains more than bisection would.
bool Bisection::is_decided(int system, Box& box) {
  // A box that shrinks towards zero could do so for a thousand rounds.
  constexpr int most_rounds = 8;
  constexpr double worthwhile = 0.6;
  for (int round = 0; round < most_rounds; ++round) {
    const Box before = box;
    budget_ -= 2 * program_.size();
    if (!program_.contract(systems_[system], box)) return true;
    if (apply_krawczyk(system, box)) {
      if (!cut_to(box, krawczyk_.image())) return true;
      if (krawczyk_.contracts() && verify(system, box)) return true;
    }
    bool has_gained = false;
    for (int i = 0; i < states_ && !has_gained; ++i)
      has_gained = can_split(i, box[i]) && extent(i, box[i]) < worthwhile * extent(i, before[i]);
    if (!has_gained) break;
  }
  return false;
}

// Parts near the guess come first, for where equilibria have no end. Small ones wait, since a
// singular equilibrium breeds any number of them.
void Bisection::push(Part part) {
  for (int i = 0; i < states_; ++i)
    centre_[i] = std::clamp(region_->guess[i], part.box[i].lo, part.box[i].hi);
  part.rank = region_->distance(centre_) - 2 * std::log(std::min(1.0, largest_extent(part.box)));
  heap_.push_back(std::move(part));
  std::ranges::push_heap(heap_, std::greater(), &Part::rank);
}

// Slopes say which state is worth splitting, once the box is small enough for them to mean much.
void Bisection::split(Part part) {
  const Vector shares =
      largest_extent(part.box) < 1 ? krawczyk_.shares_of_width(part.box) : Vector{};
  int chosen = -1;
  double best = 0;
  for (int i = 0; i < states_; ++i) {
    const double merit = shares.empty() ? extent(i, part.box[i]) : shares[i];
    if (!can_split(i, part.box[i]) || merit <= best) continue;
    chosen = i;
    best = merit;
  }
  if (chosen < 0) return undecided_.push_back(std::move(part));
  Part upper = part;
  upper.box[chosen].lo = part.box[chosen].hi = centre(chosen, part.box[chosen]);
  push(std::move(part));
  push(std::move(upper));
}

/// One point for each cluster of the parts that are left, from the smallest part on.
std::vector<Vector> Bisection::suspects() {
  constexpr int most = 16;
  // On the stretched scale, a cluster around a multiple zero is smaller than this.
  constexpr double cluster = 1e-2;
  std::ranges::move(heap_, std::back_inserter(undecided_));
  for (Part& part : undecided_) part.rank = largest_extent(part.box);
  std::ranges::stable_sort(undecided_, {}, &Part::rank);
  std::vector<Vector> points;
  for (const Part& part : undecided_) {
    if (part.rank > cluster || count(points) == most) break;
    for (int i = 0; i < states_; ++i) centre_[i] = centre(i, part.box[i]);
    const auto is_near = [this](const Vector& point) {
      return region_->separation(centre_, point) < cluster;
    };
    if (std::ranges::none_of(points, is_near)) points.push_back(centre_);
  }
  return points;
}

Enclosures Bisection::run(const SearchRegion& region, View parameters, int most, double budget) {
  region_ = &region;
  budget_ = budget;
  heap_.clear();
  undecided_.clear();
  verified_.clear();
  const Box constants = formulas_->constants_at(parameters);
  if (!std::ranges::all_of(region.bounds, &Interval::is_bounded) || !program_.bind(constants) ||
      !written_.bind(constants) || !list_systems())
    return {};
  for (int k = 0; k < count(systems_); ++k) push({0, k, region.bounds});
  while (!heap_.empty() && budget_ > 0 && count(verified_) <= most) {
    poll();
    // Keeping a part costs about as much as this many operations.
    budget_ -= 20 * states_;
    std::ranges::pop_heap(heap_, std::greater(), &Part::rank);
    Part part = std::move(heap_.back());
    heap_.pop_back();
    if (!is_decided(part.system, part.box)) split(std::move(part));
  }
  const bool is_exhaustive = heap_.empty() && undecided_.empty();
  return {verified_, suspects(), is_exhaustive};
}

}  // namespace orbitau::core
