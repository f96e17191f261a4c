#include "families/orbits/endings.hpp"

#include "families/equilibria/hopf_search.hpp"
#include "families/orbits/orbit_record.hpp"
#include "orbit/orbit_solver.hpp"
#include "support/format.hpp"

namespace orbitau::core {
namespace {

/// The last move between passages over the one before.
double last_ratio(View passages) {
  const View last = passages.last(3);
  return (last[2] - last[1]) / (last[1] - last[0]);
}

/// In a canard, the moves shrink ever faster instead.
bool keeps_to_law(View passages) {
  constexpr double steepest = 0.01;
  // Of the ratio's logarithm. The passages are interpolated, which is rougher where the law is
  // steep.
  constexpr double drift = 0.25;
  if (count(passages) < 3) return true;
  const double ratio = last_ratio(passages);
  if (count(passages) == 3) return ratio > steepest;
  const double change = ratio / last_ratio(passages.first(passages.size() - 1));
  return ratio > steepest &&
         std::abs(std::log(change)) < drift * std::max(1.0, std::abs(std::log(ratio)));
}

}  // namespace

bool GrowthWatch::nears_homoclinic_orbit(const PointRecord& orbit, const OrbitSpace& space) {
  // A parameter and a state's range stand still while they change by less than these shares.
  constexpr double still_parameter = 1e-3;
  constexpr double still_width = 0.02;
  // The parameter nears its limit like exp(-rate * period), so it is then far closer still.
  constexpr double telling_growth = 1.5;
  bool still = !moved_to_.parameters.empty();
  for (int j = 0; j < count(course_.axes) && still; ++j) {
    const int k = course_.axes[j].parameter;
    still =
        std::abs(orbit.parameters[k] - moved_to_.parameters[k]) < still_parameter * space.range(j);
  }
  for (int i = 0; i < count(orbit.ranges) && still; ++i) {
    const Range& range = orbit.ranges[i];
    still = std::abs(range.width() - moved_to_.ranges[i].width()) <=
            still_width * range.width() + 1e-9 * range.magnitude();
  }
  if (!still) moved_to_ = {orbit.parameters, orbit.period, orbit.ranges};
  return orbit.period > telling_growth * moved_to_.period;
}

std::optional<Ending> GrowthWatch::runaway(const PointRecord& last, bool failing) const {
  for (int j = 0; j < count(runaways_); ++j) {
    const std::string how = runaways_[j].verdict(system_, course_.axes[j].within, failing);
    if (!how.empty())
      return Ending{Stop::unbounded, formatted("at {}, {}", course_.place(last), how)};
  }
  return std::nullopt;
}

std::optional<Ending> GrowthWatch::ending_at(const PointRecord& orbit, const OrbitSpace& space) {
  for (int j = 0; j < count(runaways_); ++j)
    runaways_[j].add(orbit.parameters[course_.axes[j].parameter], orbit);
  if (course_.limits.max_period > 0) return std::nullopt;
  if (system_.forced() || !nears_homoclinic_orbit(orbit, space)) return runaway(orbit, false);
  return near_homoclinic_orbit(orbit);
}

// The multipliers of such orbits spread without bound, so the numerics often fail first.
std::optional<Ending> GrowthWatch::explain_failure(const PointRecord& last) const {
  constexpr double telling_growth = 1.15;
  if (std::optional<Ending> end = runaway(last, true)) return end;
  if (system_.forced() || !(last.period > telling_growth * moved_to_.period)) return std::nullopt;
  return near_homoclinic_orbit(last);
}

Ending GrowthWatch::near_homoclinic_orbit(const PointRecord& orbit) const {
  return Ending{
      Stop::max_period,
      formatted("the period has grown to {:.6g} at {}, as it does towards a homoclinic orbit",
                orbit.period, course_.place(orbit))};
}

void RunawayWatch::add(double value, const PointRecord& orbit) {
  const std::vector<Range>& ranges = orbit.ranges;
  sizes_.resize(ranges.size() + 1);
  for (int i = 0; i < count(sizes_); ++i) {
    const double now = i < count(ranges) ? ranges[i].magnitude() : orbit.period;
    Size& size = sizes_[i];
    if (!(size.last > 0 && now >= size.last)) size = {now, 2 * now, {}};
    for (; size.goal > 0 && size.goal <= now; size.goal *= 2) {
      const double share = std::log(size.goal / size.last) / std::log(now / size.last);
      size.passages.push_back(std::lerp(value_, value, share));
      if (!keeps_to_law(size.passages))
        size.passages.erase(size.passages.begin(), size.passages.end() - 2);
    }
    size.last = now;
  }
  value_ = value;
}

std::string RunawayWatch::verdict(System& system, const Range& within, bool failing) const {
  // A relaxation oscillation may follow such a law for three decades before it levels off.
  constexpr int sure_doublings = 13;
  constexpr int likely_doublings = 5;
  // Moves that have shrunk to this share are about to drown in rounding.
  constexpr double last_digits = 1e-9;
  // The way that is left, as the sum of a geometric series, is trusted to this factor.
  constexpr double doubt = 2;
  for (int i = count(sizes_) - 1; i >= 0; --i) {
    const Vector& passages = sizes_[i].passages;
    if (i < system.states() && sizes_[i].last > 0 && system.is_linear())
      return "every multiple of the solution is one too, since the model is linear";
    if (count(passages) < likely_doublings) continue;
    const double ratio = last_ratio(passages);
    if (!failing && count(passages) < sure_doublings &&
        std::pow(ratio, count(passages)) > last_digits)
      continue;
    const double move = passages.back() - passages[passages.size() - 2];
    const double bound = move > 0 ? within.max : within.min;
    const double left = ratio < 1 ? move * ratio / (1 - ratio) : move * infinity;
    if (std::isfinite(bound) && doubt * std::abs(left) > std::abs(bound - passages.back()))
      continue;
    const std::string what =
        i < system.states() ? "the state " + system.model().states[i].name : "the period";
    return formatted("{} has grown to {:.4g}, and runs off to infinity {}", what, sizes_[i].last,
                     ratio < 1 ? formatted("as the parameter nears {:.3g}", passages.back() + left)
                               : "with the parameter");
  }
  return "";
}

bool has_vanished(OrbitProblem& problem, const continuation::Point& point) {
  // Below this amplitude, rounding errors swamp the tangent.
  constexpr double vanishing = 3e-4;
  if (problem.system().forced()) return false;
  const auto [size, rate] = problem.space().amplitude(point);
  return size < vanishing && rate < 0;
}

// Near a Hopf point that is not degenerate, the parameter moves with the square of the amplitude.
std::optional<HopfPoint> hopf_ahead(OrbitProblem& problem, const continuation::Point& point,
                                    const ParameterRange& axis) {
  constexpr double small = 0.01;
  constexpr double tiny = 1e-5;
  constexpr double shrinking = -0.3;
  constexpr double law_holds = 0.2;
  OrbitSpace& space = problem.space();
  if (problem.system().forced()) return std::nullopt;
  const auto [size, rate] = space.amplitude(point);
  if (!(size < small && rate < shrinking)) return std::nullopt;
  const double value = point.unknowns.back();
  const double expected = point.tangent.back() * size / -rate / 2;
  const double slack = tiny * (space.range(0) + std::abs(value));
  std::optional<HopfPoint> hopf =
      hopf_point_within(problem.system(), axis.parameter, value, space.orbit_of(point),
                        6 * std::abs(expected) + slack);
  if (!hopf || has_vanished(problem, point)) return hopf;
  const double end = hopf->parameters[axis.parameter];
  const auto comes_first = [&](double level) { return (level - value) * (end - level) > 0; };
  const int unstable = point.unstable() - hopf->unstable;
  const bool clear =
      std::ranges::none_of(axis.at, comes_first) && !comes_first(axis.within.min) &&
      !comes_first(axis.within.max) &&
      (point.growth.empty() || hopf->multiplicity > 1 || unstable == 0 || unstable == 1) &&
      std::abs(end - value - expected) <
          law_holds * std::abs(expected) + hopf->error + tiny * tiny * space.range(0);
  return clear ? hopf : std::nullopt;
}

// Around a saddle-focus each turn adds about the same time, and shrinks the parameter's swing,
// while the orbit's extrema settle. Less of that has to be seen once the swings are too small to
// draw.
bool wiggles_to_homoclinic_orbit(const Branch& arm, const ParameterRange& axis) {
  constexpr double same_width = 0.3;
  constexpr double same_time = 0.25;
  constexpr double least_shrinkage = 0.7;
  constexpr double small_swing = 0.01;  // of the range
  constexpr double telling_growth = 2;
  std::vector<const PointRecord*> folds;  // the last one first, as far as the period has grown
  for (int k = count(arm.events) - 1; k >= 0; --k) {
    const Event& event = arm.events[k];
    if (!event.is(EventType::fold)) continue;
    if (!folds.empty() && event.point.period > folds.back()->period) break;
    folds.push_back(&event.point);
  }
  const auto is_as_wide = [](const Range& a, const Range& b) {
    return std::abs(a.width() - b.width()) <= same_width * a.width();
  };
  if (count(folds) < 3 || !std::ranges::equal(folds[0]->ranges, folds[1]->ranges, is_as_wide))
    return false;
  const auto swing = [&](int k) {
    return std::abs(folds[k]->parameters[axis.parameter] -
                    folds[k + 1]->parameters[axis.parameter]);
  };
  const auto turn = [&](int k) { return folds[k]->period - folds[k + 2]->period; };
  const double shortest = std::ranges::min_element(arm.points, {}, &PointRecord::period)->period;
  if (std::max(swing(0), swing(1)) < small_swing * axis.within.width() &&
      folds[0]->period > telling_growth * shortest)
    return true;
  return count(folds) > 3 && std::abs(turn(1) - turn(0)) < same_time * turn(0) &&
         swing(0) < least_shrinkage * swing(2);
}

bool is_taken_twice(System& system, const PeriodicOrbit& orbit, const Accuracy& accuracy) {
  const double identical =
      accuracy.fixed() ? 1e-4 : std::clamp(10 * accuracy.tolerance, 1e-6, 1e-3);
  Vector widths;
  for (int i = 0; i < system.states(); ++i) widths.push_back(orbit.profile.rough_range(i).width());
  return largest_magnitude(widths) > 0 && repetitions(system, orbit, widths, identical) == 2;
}

bool is_lost(const std::vector<PointRecord>& points) {
  constexpr int patience = 30;
  constexpr double useless_error = 1e-3;
  const auto is_uncertain = [](const PointRecord& point) {
    const Solution& solution = solution_of(point);
    return !solution.shortfall.empty() && !solution.spectrum.multipliers.empty() &&
           (solution.spectrum.trivial_error > useless_error ||
            !(solution.period_error < useless_error * solution.orbit.period));
  };
  return count(points) > patience &&
         std::all_of(points.end() - patience, points.end(), is_uncertain);
}

}  // namespace orbitau::core
