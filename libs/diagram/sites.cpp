#include "diagram/sites.hpp"

#include "model/angles.hpp"

namespace orbitau::core {
namespace {

/// What fixed sizes are taken to reach.
constexpr double assumed_tolerance = 1e-4;

}  // namespace

Site site_of(const BranchPoint& point) {
  Site site{point.value, point.solution.orbit.period, point.summary.ranges, point.summary.advance};
  scale(site.rates, 1 / site.period);
  return site;
}

Site site_of(const Event& event) {
  Site site = site_of(event.point);
  if (event.from_side && event.type == EventType::period_doubling) site.period /= 2;
  return site;
}

Site site_of(const EquilibriumEvent& event) {
  Site site{event.point.value,
            event.hopf ? event.hopf->period() : not_a_number,
            {},
            event.point.equilibrium.rates};
  for (const double value : event.point.equilibrium.state) site.ranges.push_back({value, value});
  return site;
}

Likeness::Likeness(const System& system, const DiagramOptions& options, const Diagram& so_far)
    : system_(system),
      within_(options.x.within),
      tolerance_(options.accuracy.fixed() ? assumed_tolerance
                                          : std::max(options.accuracy.tolerance, 1e-8)) {
  for (const EquilibriumBranch& branch : so_far.equilibria) {
    if (branch.points.empty()) continue;
    // The middle, since an end may have run off to infinity.
    const Vector& state = branch.points[branch.points.size() / 2].equilibrium.state;
    sizes_.resize(state.size());
    for (int i = 0; i < count(state); ++i) sizes_[i] = std::max(sizes_[i], std::abs(state[i]));
  }
  for (const OrbitBranch& branch : so_far.orbits) learn_sizes(branch);
}

void Likeness::learn_sizes(const OrbitBranch& branch) {
  const std::vector<Range>& ranges = branch.points[branch.points.size() / 2].summary.ranges;
  sizes_.resize(ranges.size());
  for (int i = 0; i < count(ranges); ++i) sizes_[i] = std::max(sizes_[i], ranges[i].magnitude());
}

double Likeness::slack(const Range& within) const {
  return std::min(10 * tolerance_ * std::max(within.width(), within.magnitude()),
                  0.01 * within.width());
}

bool Likeness::same(const Site& a, const Site& b) const {
  // Extrema have no estimate, and at a fork a solution moves with the root of the parameter's
  // error.
  const double share = std::clamp(std::sqrt(tolerance_), 1e-3, 3e-2);
  if (std::abs(a.value - b.value) > slack(within_) ||
      std::abs(a.period - b.period) > share * a.period)
    return false;
  double largest = 0;
  for (const Range& range : a.ranges) largest = std::max(largest, range.magnitude());
  const auto advance_of = [&a](Vector rates) {
    rates.resize(a.ranges.size(), 0.0);
    scale(rates, std::isnan(a.period) ? 0.0 : a.period);
    return rates;
  };
  const Vector advance = advance_of(a.rates);
  const Vector other_advance = advance_of(b.rates);
  const std::vector<Range> others = system_.angles().aligned(b.ranges, a.ranges, advance);
  for (int i = 0; i < count(a.ranges); ++i) {
    if (std::abs(advance[i] - other_advance[i]) > share * (1 + std::abs(advance[i]))) return false;
    const Range& first = a.ranges[i];
    const Range& second = others[i];
    const double size =
        system_.is_angle(i)
            ? 1.0
            : std::max({first.magnitude(), sizes_.empty() ? 0.0 : sizes_[i], 1e-6 * largest});
    const double allowed = share * (first.width() + 0.03 * size);
    if (std::abs(first.min - second.min) > allowed || std::abs(first.max - second.max) > allowed)
      return false;
  }
  return true;
}

}  // namespace orbitau::core
