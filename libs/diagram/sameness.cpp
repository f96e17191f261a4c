#include "diagram/sameness.hpp"

#include "families/equilibria/branch_problem.hpp"
#include "model/angles.hpp"

namespace orbitau::core {
namespace {

/// What fixed sizes are taken to reach.
constexpr double assumed_tolerance = 1e-4;

}  // namespace

Sameness::Sameness(SteadyEquations& equations, const Request& request)
    : equations_(equations),
      x_(request.axes[0]),
      tolerance_(request.accuracy.fixed() ? assumed_tolerance
                                          : std::max(request.accuracy.tolerance, 1e-8)),
      sizes_(equations.system().states(), 0.0) {}

// The middle, since an end may have run off to infinity.
void Sameness::learn_sizes(const Branch& branch) {
  const std::vector<Range>& ranges = branch.points[branch.points.size() / 2].ranges;
  for (int i = 0; i < count(ranges); ++i) sizes_[i] = std::max(sizes_[i], ranges[i].magnitude());
}

double Sameness::slack() const {
  const Range& within = x_.within;
  return std::min(10 * tolerance_ * std::max(within.width(), within.magnitude()),
                  0.01 * within.width());
}

bool Sameness::same_equilibrium(const PointRecord& a, const PointRecord& b) const {
  const Vector state = coordinates_of(equations_.system(), a);
  const Vector scales = equations_.scales_at(state);
  Vector gap = equations_.difference(state, coordinates_of(equations_.system(), b));
  for (int i = 0; i < count(gap); ++i) gap[i] /= scales[i];
  gap.push_back((a.parameters[x_.parameter] - b.parameters[x_.parameter]) / x_.within.width());
  return norm(gap) < BranchProblem::same_place;
}

bool Sameness::lies_on(const PointRecord& equilibrium, const Branch& branch) const {
  System& system = equations_.system();
  system.move_to(equilibrium.parameters);
  const Vector state = coordinates_of(system, equilibrium);
  const auto offset = [&](const PointRecord& record) {
    return record.parameters[x_.parameter] - equilibrium.parameters[x_.parameter];
  };
  std::vector<const PointRecord*> path;
  for (const PointRecord& point : branch.points) path.push_back(&point);
  for (int k = 0; k < count(branch.events); ++k)
    path.insert(path.begin() + branch.events[k].after + k, &branch.events[k].point);
  for (int k = 0; k < count(path); ++k) {
    const PointRecord& a = *path[k];
    const PointRecord& b = *path[std::min(k + 1, count(path) - 1)];
    if (std::abs(offset(a)) <= BranchProblem::same_place * x_.within.width() &&
        equations_.coincide(state, coordinates_of(system, a)))
      return true;
    if ((offset(a) < 0) == (offset(b) < 0)) continue;
    const double share = offset(a) / (offset(a) - offset(b));
    Vector guess = coordinates_of(system, a);
    scale(guess, 1 - share);
    add_scaled(guess, share, coordinates_of(system, b));
    if (equations_.solve_from(guess) && equations_.coincide(state, equations_.state())) return true;
  }
  return false;
}

bool Sameness::same(const PointRecord& a, const PointRecord& b) const {
  const System& system = equations_.system();
  // Extrema have no estimate, and at a fork a solution moves with the root of the parameter's
  // error.
  const double share = std::clamp(std::sqrt(tolerance_), 1e-3, 3e-2);
  if (std::abs(a.parameters[x_.parameter] - b.parameters[x_.parameter]) > slack() ||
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
  const std::vector<Range> others = system.angles().aligned(b.ranges, a.ranges, advance);
  for (int i = 0; i < count(a.ranges); ++i) {
    if (std::abs(advance[i] - other_advance[i]) > share * (1 + std::abs(advance[i]))) return false;
    const Range& first = a.ranges[i];
    const Range& second = others[i];
    const double size =
        system.is_angle(i) ? 1.0 : std::max({first.magnitude(), sizes_[i], 1e-6 * largest});
    const double allowed = share * (first.width() + 0.03 * size);
    if (std::abs(first.min - second.min) > allowed || std::abs(first.max - second.max) > allowed)
      return false;
  }
  return true;
}

}  // namespace orbitau::core
