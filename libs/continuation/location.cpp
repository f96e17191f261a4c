#include "continuation/location.hpp"

#include <utility>

#include "support/log.hpp"

namespace orbitau::core::continuation {
namespace {

/// The arclength to which a zero is sought.
constexpr double wanted_precision = 1e-10;
/// What rounding and iterative solvers leave in a test function, alike on any basis.
constexpr double test_noise = 1e-12;
/// Within this share of the tolerance, an event is not worth moving to a finer basis.
constexpr double comfortable_excess = 0.05;
constexpr int most_refinements = 3;

double range_of(const Problem& problem, const Point& point, int parameter) {
  Vector unit(point.unknowns.size(), 0.0);
  Span(unit).last(problem.parameters())[parameter] = 1;
  return 1 / problem.length(point, unit);
}

/// What this much doubt about its place along the curve means for a point's parameters.
Vector errors_from(const Problem& problem, const Point& point, double doubt) {
  constexpr double rounding = 50 * epsilon;
  Vector errors(problem.parameters());
  for (int j = 0; j < count(errors); ++j) {
    errors[j] =
        std::abs(problem.parameter(point.tangent, j)) * std::fmin(doubt, 1.0) +
        rounding * (std::abs(problem.parameter(point.unknowns, j)) + range_of(problem, point, j));
  }
  return errors;
}

/// Moves a point along its tangent, and solves it there.
bool slide(Problem& problem, Point& point, double distance) {
  const Vector normal = problem.weighted(point, point.tangent);
  Point moved = point;
  moved.bend.clear();
  add_scaled(moved.unknowns, distance, moved.tangent);
  if (!problem.correct(moved, {normal, -1, true}).failure.empty()) return false;
  problem.normalize(moved);
  problem.evaluate(moved);
  point = std::move(moved);
  return true;
}

/// The secant method. False unless it has gained two digits.
bool slide_to_zero(Problem& problem, Point& point, int function, double slope) {
  constexpr int most_steps = 4;
  constexpr double farthest = 0.02;
  const double first = reading(point, function).value;
  double value = first;
  for (int k = 0; k < most_steps && std::abs(value / slope) > wanted_precision; ++k) {
    const double distance = -value / slope;
    if (std::abs(distance) > farthest || !slide(problem, point, distance)) return false;
    const double next = reading(point, function).value;
    if (!(std::abs(next) < std::abs(value) / 2)) return std::abs(next) < 0.01 * std::abs(first);
    slope = (next - value) / distance;
    value = next;
  }
  return !std::isnan(value);
}

/// The polynomial through six probes around a place.
class Stencil {
 public:
  static std::optional<Stencil> around(const Arc& arc, double center, double spacing) {
    Stencil stencil;
    for (const double offset : {-3, -2, -1, 1, 2, 3}) {
      stencil.places_.push_back(center + offset * spacing);
      std::optional<Point> point = arc.probe(stencil.places_.back());
      if (!point) return std::nullopt;
      stencil.points_.push_back(std::move(*point));
    }
    return stencil;
  }

  [[nodiscard]] double value(int function, double at, int probes = all) const {
    double sum = 0;
    for (int k = 0; k < probes; ++k)
      sum += weight(k, at, probes) * reading(points_[k], function).value;
    return sum;
  }

  [[nodiscard]] Point point(double at, int probes = all) const {
    Point result;
    result.unknowns = points_[0].unknowns;
    result.tangent.assign(result.unknowns.size(), 0.0);
    result.basis = points_[0].basis;
    for (int k = 0; k < probes; ++k) {
      add_scaled(result.unknowns, weight(k, at, probes),
                 difference(points_[k].unknowns, points_[0].unknowns));
      add_scaled(result.tangent, weight(k, at, probes), points_[k].tangent);
    }
    return result;
  }

  /// The zero nearest to the center that is crossed in this direction.
  [[nodiscard]] std::optional<double> zero(int function, double direction) const {
    for (const int k : {2, 1, 3, 0, 4}) {
      const Sample left{places_[k], reading(points_[k], function).value};
      const Sample right{places_[k + 1], reading(points_[k + 1], function).value};
      if (!(direction * left.value < 0 && direction * right.value > 0)) continue;
      return find_root([&](double at) { return value(function, at); }, left, right, 4 * epsilon);
    }
    return std::nullopt;
  }

  static constexpr int all = 6;

 private:
  [[nodiscard]] double weight(int k, double at, int probes) const {
    return lagrange_weight(View(places_).first(probes), k, at);
  }

  Vector places_;
  std::vector<Point> points_;
};

struct Interpolated {
  Location location;
  double spacing = 0;
};

/// Shrinks the stencil until both the curve and the function are polynomials on it, or until the
/// location is far within a tolerance.
std::optional<Interpolated> interpolate_across(const Arc& arc, int function, double direction,
                                               double center, double spacing, double tolerance) {
  constexpr int most_stencils = 8;
  constexpr double shrinkage = 5;
  /// Roughness times spacing is the gap between two curves that only come close. A smaller one
  /// cannot be told from rounding.
  constexpr double smallest_gap = 1e-10;
  constexpr double smooth_share = 1e-2;
  /// Of the spacing: the probes are then all at a safe distance.
  constexpr double well_centered = 0.3;
  /// The doubt with which the crossing branch is still found.
  constexpr double good_start = 1e-6;
  constexpr double far_within = 0.01;
  Problem& problem = arc.problem();
  std::optional<Interpolated> best;
  double best_doubt = infinity;
  double last_roughness = infinity;
  for (int round = 0; round < most_stencils; ++round) {
    const std::optional<Stencil> stencil = Stencil::around(arc, center, spacing);
    const std::optional<double> zero = stencil ? stencil->zero(function, direction) : std::nullopt;
    if (!zero) break;
    if (std::abs(*zero - std::exchange(center, *zero)) > well_centered * spacing) continue;
    Point point = stencil->point(center);
    const Vector doubts =
        difference(point.unknowns, stencil->point(center, Stencil::all - 1).unknowns);
    const double roughness = problem.length(point, doubts);
    const double width = spacing * arc.length();
    log::debug("a stencil of spacing {:.1e} has roughness {:.1e}", width, roughness);
    const bool joins = roughness * width < smallest_gap && roughness < smooth_share * width;
    if (!joins && roughness > std::exchange(last_roughness, roughness)) break;
    const double slope =
        (stencil->value(function, center + spacing) - stencil->value(function, center - spacing)) /
        (2 * width);
    const double doubt =
        (std::abs(stencil->value(function, center, Stencil::all - 1)) + test_noise) /
        std::abs(slope);
    if (joins) {
      if (!(doubt < best_doubt / 2)) break;
      best_doubt = doubt;
      Vector errors = errors_from(problem, point, doubt);
      for (int j = 0; j < count(errors); ++j) {
        // The corrector's error grows towards the crossing, at right angles to the curve.
        const double across =
            range_of(problem, point, j) - std::abs(problem.parameter(point.tangent, j));
        errors[j] +=
            std::abs(problem.parameter(doubts, j)) + std::abs(across) * test_noise / 4 / width;
      }
      best = {{center, std::move(point), std::move(errors)}, spacing};
      const Location& found = best->location;
      if (doubt < 10 * wanted_precision ||
          (doubt < good_start &&
           excess_of(problem, found.point, found.errors, tolerance) < far_within))
        break;
    }
    spacing /= shrinkage;
  }
  return best;
}

}  // namespace

Test reading(const Point& point, int function) {
  const int rank = function - count(point.tests);
  if (rank < 0) return point.tests[function];
  if (rank < count(point.growth)) return point.growth[rank];
  return !point.growth.empty() && point.growth.back().sign() < 0 ? point.growth.back() : Test{};
}

double lagrange_weight(View places, int k, double at) {
  double weight = 1;
  for (int j = 0; j < count(places); ++j)
    weight *= j == k ? 1.0 : (at - places[j]) / (places[k] - places[j]);
  return weight;
}

double excess_of(const Problem& problem, const Point& point, View errors, double tolerance) {
  constexpr double least_share =
      1e-4;  // of a wide range, whose rounding errors are far above 1e-16
  double worst = 0;
  for (int j = 0; j < count(errors); ++j) {
    const double range = range_of(problem, point, j);
    const double size = std::max({std::abs(problem.parameter(point.unknowns, j)),
                                  std::min(1.0, range), least_share * range});
    worst = std::max(worst, errors[j] / (tolerance * size));
  }
  return worst;
}

void sharpen(Problem& problem, Location& location, int function, double slope,
             const EventAccuracy& accuracy) {
  const Test own = reading(location.point, function);
  location.errors =
      errors_from(problem, location.point,
                  (2 * std::abs(own.value) + own.error + test_noise) / std::abs(slope));
  double last_excess = infinity;
  for (int level = 0; level < most_refinements; ++level) {
    Point fine = location.point;
    if (!problem.refine(fine) || !slide(problem, fine, 0)) return;
    const double shift = std::clamp(-reading(fine, function).value / slope, -1.0, 1.0);
    if (std::isnan(shift)) return;
    // The slope is a chord's, so the shift itself is in some doubt.
    Vector errors = errors_from(problem, fine, std::abs(shift) / 2 + test_noise / std::abs(slope));
    for (int j = 0; j < count(errors); ++j) {
      errors[j] += 2 * std::abs(problem.parameter(fine.unknowns, j) +
                                shift * problem.parameter(fine.tangent, j) -
                                problem.parameter(location.point.unknowns, j));
    }
    location.errors = errors;
    const double excess = excess_of(problem, fine, errors, accuracy.tolerance);
    if (!accuracy.may_refine || excess <= comfortable_excess || excess > last_excess / 2 ||
        !slide_to_zero(problem, fine, function, slope))
      return;
    location.point = std::move(fine);
    if (excess <= 1) return;
    last_excess = excess;
  }
}

std::optional<Location> locate_regular(const Arc& arc, int function, Sample left, Sample right,
                                       const EventAccuracy& accuracy) {
  /// A function that is still this share of its size when the bracket has closed has jumped.
  constexpr double remaining_share = 1e-3;
  /// This far below its error, a function may be noise.
  constexpr double buried_share = 1e-4;
  const double size = std::max(std::abs(left.value), std::abs(right.value));
  double slope = (right.value - left.value) / ((right.at - left.at) * arc.length());
  std::optional<Location> best;
  Test nearest{infinity};
  Sample last = std::abs(left.value) < std::abs(right.value) ? left : right;
  bool lost = false;
  const auto miss = [&](double at) {
    std::optional<Point> point = arc.probe(at);
    const Test test = point ? reading(*point, function) : Test{};
    lost = std::isnan(test.value);
    if (lost) return 0.0;
    const double rise = test.value - last.value;
    if (std::abs(rise) > 100 * (test.error + test_noise))
      slope = rise / ((at - last.at) * arc.length());
    last = {at, test.value};
    if (std::abs(test.value) < std::abs(nearest.value)) {
      nearest = test;
      best = {at, std::move(*point), {}};
    }
    const double enough = std::max(wanted_precision * std::abs(slope), buried_share * test.error);
    return std::abs(test.value) < enough ? 0.0 : test.value;
  };
  find_root(miss, left, right, std::min(1e-6, wanted_precision / arc.length()));
  if (!best || lost || std::abs(nearest.value) > 10 * nearest.error + remaining_share * size)
    return std::nullopt;
  sharpen(arc.problem(), *best, function, slope, accuracy);
  // A curve turns sharply where another comes close, and rounding moves it the more, the closer.
  const double sideways = 4 * epsilon * arc.curvature();
  for (int j = 0; j < count(best->errors); ++j)
    best->errors[j] += sideways * range_of(arc.problem(), best->point, j);
  return best;
}

// A discretization may itself break a branch point open, so a finer one has the last word.
std::optional<Location> locate_singular(const Arc& arc, int function, Sample left, Sample right,
                                        const EventAccuracy& accuracy) {
  constexpr double first_share = 0.15;
  Problem& problem = arc.problem();
  const double direction = right.value - left.value;
  const double guess = std::lerp(left.at, right.at, -left.value / direction);
  double spacing = first_share * (right.at - left.at);
  // The scan closes in on a multiple zero, to where the corrector is no longer safe.
  constexpr double unsafe_spacing = 1e-5;
  constexpr double safe_spacing = 1e-3;
  if (spacing * arc.length() < unsafe_spacing) {
    const double wider = safe_spacing / arc.length();
    const std::optional<Stencil> stencil = Stencil::around(arc, guess, wider);
    const std::optional<double> zero = stencil ? stencil->zero(function, direction) : std::nullopt;
    if (zero && std::abs(*zero - guess) * arc.length() < unsafe_spacing) spacing = wider;
  }
  std::optional<Arc> finer = arc.refined();
  // Without a basis, probes are cheap and rounding is the only limit.
  const double tolerance = finer ? accuracy.tolerance : epsilon;
  std::optional<Interpolated> found =
      interpolate_across(arc, function, direction, guess, spacing, tolerance);
  for (int level = 0; finer && level < most_refinements; ++level, finer = finer->refined()) {
    std::optional<Interpolated> fine =
        interpolate_across(*finer, function, direction, found ? found->location.at : guess,
                           found ? found->spacing : spacing, tolerance);
    if (!found || !fine) {
      found = std::move(fine);
      if (!found && level > 0) break;
      continue;
    }
    Location& location = found->location;
    for (int j = 0; j < count(location.errors); ++j) {
      location.errors[j] = fine->location.errors[j] +=
          2 * std::abs(problem.parameter(fine->location.point.unknowns, j) -
                       problem.parameter(location.point.unknowns, j));
    }
    const double excess = excess_of(problem, location.point, location.errors, accuracy.tolerance);
    if (!accuracy.may_refine || excess <= comfortable_excess) break;
    found = std::move(fine);
    if (excess <= 1) break;
  }
  if (!found) return std::nullopt;
  problem.normalize(found->location.point);
  problem.evaluate(found->location.point);
  return std::move(found->location);
}

}  // namespace orbitau::core::continuation
