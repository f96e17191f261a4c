#include "bifurcation/endings.hpp"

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

bool HomoclinicWatch::sees_approach(const Vector& place, const Vector& scales, double period,
                                    const std::vector<Range>& ranges) {
  constexpr double still_parameter = 1e-3;
  constexpr double still_width = 0.02;
  constexpr double telling_growth = 1.5;
  bool still = !place_.empty();
  for (int j = 0; j < count(place) && still; ++j)
    still = std::abs(place[j] - place_[j]) < still_parameter * scales[j];
  for (int i = 0; i < count(ranges) && still; ++i) {
    still = std::abs(ranges[i].width() - ranges_[i].width()) <=
            still_width * ranges[i].width() + 1e-9 * ranges[i].magnitude();
  }
  if (still) return period > telling_growth * period_;
  place_ = place;
  period_ = period;
  ranges_ = ranges;
  return false;
}

void RunawayWatch::add(double value, double period, const std::vector<Range>& ranges) {
  sizes_.resize(ranges.size() + 1);
  for (int i = 0; i < count(sizes_); ++i) {
    const double now = i < count(ranges) ? ranges[i].magnitude() : period;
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

std::string RunawayWatch::verdict(System& system, const continuation::Axis& axis,
                                  bool failing) const {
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
    const double bound = move > 0 ? axis.upper : axis.lower;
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

// Near a Hopf point that is not degenerate, the parameter moves with the square of the amplitude.
std::optional<HopfPoint> hopf_ahead(OrbitProblem& problem, const continuation::Point& point,
                                    const continuation::Axis& axis) {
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
      hopf_point_within(problem.system(), space.parameters()[0], space.orbit_of(point),
                        6 * std::abs(expected) + slack);
  if (!hopf || size < tiny) return hopf;
  const auto comes_first = [&](double level) {
    return (level - value) * (hopf->value - level) > 0;
  };
  const int unstable = point.unstable() - hopf->unstable;
  const bool clear =
      std::ranges::none_of(axis.marks, comes_first) && !comes_first(axis.lower) &&
      !comes_first(axis.upper) &&
      (point.growth.empty() || hopf->multiplicity > 1 || unstable == 0 || unstable == 1) &&
      std::abs(hopf->value - value - expected) <
          law_holds * std::abs(expected) + hopf->error + tiny * tiny * space.range(0);
  return clear ? hopf : std::nullopt;
}

bool is_lost(const std::vector<BranchPoint>& points) {
  constexpr int patience = 30;
  constexpr double useless_error = 1e-3;
  const auto is_uncertain = [](const BranchPoint& point) {
    const Solution& solution = point.solution;
    return !solution.shortfall.empty() && !solution.spectrum.multipliers.empty() &&
           (solution.spectrum.trivial_error > useless_error ||
            !(solution.period_error < useless_error * solution.orbit.period));
  };
  return count(points) > patience &&
         std::all_of(points.end() - patience, points.end(), is_uncertain);
}

}  // namespace orbitau::core
