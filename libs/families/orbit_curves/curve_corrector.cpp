#include "families/orbit_curves/curve_corrector.hpp"

#include <utility>

#include "continuation/location.hpp"
#include "families/orbit_curves/critical_multipliers.hpp"

namespace orbitau::core {

using continuation::Constraint;

namespace {

/// On a curve of branch points: the distance from which the surface is computed safely.
constexpr double safe_distance = 2e-3;
constexpr double precise_tangent = 1e-12;
constexpr double step_tangent = 1e-8;
constexpr std::string_view no_value = "the critical multipliers were lost";

}  // namespace

const CurveDetails& curve_details(const continuation::Point& point) {
  return *std::any_cast<const std::shared_ptr<const CurveDetails>&>(point.details);
}

CurveCorrector::CurveCorrector(OrbitProblem& problem, MultiplierTracker& tracker, EventType type,
                               Path path)
    : problem_(problem), space_(problem.space()), tracker_(tracker), type_(type), path_(path) {}

void CurveCorrector::start_at(Point across, double cosine) {
  across_ = std::move(across);
  cosine_ = cosine;
}

void CurveCorrector::remember(const Point& point) {
  across_.unknowns = point.unknowns;
  across_.basis = point.basis;
  across_.tangent = curve_details(point).across;
  slope_ = slope_at(point);
  cosine_ = curve_details(point).cosine;
}

void CurveCorrector::follow_mesh_of(const Point& point) {
  space_.replace(across_, space_.orbit_of(point));
}

// A fold's g is an oriented area, which changes its sign with the direction of travel.
double CurveCorrector::slope_at(const Point& point) const {
  const CurveDetails& details = curve_details(point);
  const bool turned =
      type_ == EventType::fold && problem_.inner(point, details.along, point.tangent) < 0;
  return turned ? -details.slope : details.slope;
}

CurveCorrector::Frame CurveCorrector::frame_at(const Point& point, View normal) {
  Point across = across_;
  if (across.unknowns.size() != point.unknowns.size()) {
    for (int k = OrbitSpace::refinements(across); k < OrbitSpace::refinements(point); ++k)
      space_.refine(across);
  }
  if (across.unknowns.size() != point.unknowns.size())
    space_.replace(across, space_.orbit_of(point));
  return {{normal.begin(), normal.end()}, std::move(across.tangent)};
}

std::string CurveCorrector::solve_orbit(Point& point, const Frame& frame, int fixed, bool precise) {
  if (std::string violation = space_.enter(point); !violation.empty()) return violation;
  PeriodicOrbit orbit = space_.orbit_of(point);
  ArclengthCondition across =
      space_.arclength_condition(orbit, problem_.weighted(point, frame.across), fixed == 1 ? 0 : 1);
  ArclengthCondition along = space_.arclength_condition(orbit, frame.along, 0);
  along.second = &across;
  if (fixed == 0) across.normal.parameter = across.normal.second_parameter;
  const Collocation::Outcome outcome = problem_.collocation().correct(
      orbit, {.accuracy = precise ? OrbitProblem::probe_accuracy : problem_.step_accuracy(),
              .most_steps = OrbitProblem::most_iterations,
              .arclength = fixed >= 0 ? &across : &along});
  if (outcome) space_.store(orbit, point);
  return outcome.failure;
}

std::optional<CurveCorrector::Tangents> CurveCorrector::tangents_at(
    const Point& point, const Frame& frame, Collocation::TangentOptions options) {
  const PeriodicOrbit orbit = space_.orbit_of(point);
  const ArclengthCondition across =
      space_.arclength_condition(orbit, problem_.weighted(point, frame.across), 1);
  ArclengthCondition along = space_.arclength_condition(orbit, frame.along, 0);
  along.second = &across;
  Tangents tangents;
  for (const bool second : {false, true}) {
    options.second = second;
    options.same_jacobian = options.same_jacobian || second;
    std::optional<Variation> tangent = problem_.collocation().tangent(orbit, along, options);
    if (!tangent) return std::nullopt;
    tangents[second ? 1 : 0] = space_.direction_of(orbit, std::move(*tangent));
  }
  return tangents;
}

/// Of a unit square in the plane of two directions, seen in the plane of the parameters.
double CurveCorrector::projected_area(const Point& point, View u, View v) const {
  const double area = std::sqrt(problem_.inner(point, u, u) * problem_.inner(point, v, v) -
                                std::pow(problem_.inner(point, u, v), 2));
  return (problem_.parameter(u, 0) * problem_.parameter(v, 1) -
          problem_.parameter(u, 1) * problem_.parameter(v, 0)) /
         (area * space_.range(0) * space_.range(1));
}

CurveCorrector::Value CurveCorrector::value_at(const Point& point, const Frame& frame) {
  if (!space_.enter(point).empty()) return {};
  if (type_ == EventType::fold) {
    const std::optional<Tangents> tangents =
        tangents_at(point, frame, {.accuracy = precise_tangent});
    if (!tangents) return {};
    return {projected_area(point, (*tangents)[0], (*tangents)[1])};
  }
  const PeriodicOrbit orbit = space_.orbit_of(point);
  const Scales scales(problem_.system(), orbit);
  const PiecewisePolynomial motion = orbit.profile.derivative();
  const Discretization discretization =
      tracker_.discretization_for(orbit, OrbitSpace::refinements(point));
  solver_.assemble(problem_.system().linearize(orbit), discretization, scales.states());
  SpectrumOptions options;
  options.count = 4;
  options.tolerance = 1e-13;
  options.path = path_;
  options.motion = problem_.system().forced() ? nullptr : &motion;
  options.deflate = false;
  options.may_repeat = tracker_.has_repeats();
  const Spectrum spectrum = solver_.solve(options);
  if (type_ != EventType::torus)
    return {real_crossing(spectrum, type_ == EventType::branch_point ? 1 : -1)};
  const MultiplierPair pair = pair_near(spectrum, cosine_);
  return {pair.product - 1, pair.half_sum};
}

// A point that is moved along a tangent leaves the surface only by the square of the distance.
double CurveCorrector::derivative(const Point& point, const Frame& frame, double g, View direction,
                                  bool central) {
  // These balance the truncation against an error of 1e-12 in g.
  const double step = (central ? 3e-5 : 1e-6) / problem_.length(point, direction);
  const double ahead = value_at(moved_by(point, step, direction), frame).g;
  if (!central && !std::isnan(ahead)) return (ahead - g) / step;
  const double behind = value_at(moved_by(point, -step, direction), frame).g;
  if (std::isnan(ahead) || std::isnan(behind))
    return std::isnan(ahead) ? (g - behind) / step : (ahead - g) / step;
  return (ahead - behind) / (2 * step);
}

std::string CurveCorrector::find_tangent(Point& point, const Frame& frame, const Value& value,
                                         bool precise) {
  const std::optional<Tangents> tangents =
      tangents_at(point, frame, {.accuracy = precise ? precise_tangent : step_tangent});
  if (!tangents) return "the orbits form no surface here";
  const auto& [u, v] = *tangents;
  const double by_u = derivative(point, frame, value.g, u, precise);
  const double by_v = derivative(point, frame, value.g, v, precise);
  CurveDetails details;
  details.along = u;
  add_scaled(details.along, -by_u / by_v, v);
  if (!all_finite(details.along)) return std::string(no_value);
  scale(details.along, 1 / problem_.length(point, details.along));
  details.across = v;
  add_scaled(details.across, -problem_.inner(point, v, details.along), details.along);
  const double size = std::copysign(problem_.length(point, details.across),
                                    problem_.inner(point, details.across, frame.across));
  scale(details.across, 1 / size);
  details.slope = by_v / size;
  details.cosine = value.cosine;
  point.tangent = details.along;
  point.details = std::make_shared<const CurveDetails>(std::move(details));
  return "";
}

/// The direction across the curve, or its sum with the one along it that holds a parameter.
Vector CurveCorrector::sideways(Vector across, View along, int fixed) const {
  if (fixed < 0) return across;
  add_scaled(across, -problem_.parameter(across, fixed) / problem_.parameter(along, fixed), along);
  Span(across).last(2)[fixed] = 0;
  return across;
}

std::string CurveCorrector::correct_regular(Point& point, const Frame& frame,
                                            const Constraint& constraint) {
  constexpr int most_moves = 10;
  constexpr double longest_move = 0.1;
  // A shorter move is made without solving again. Below the second, moves may be noise.
  const double negligible = constraint.precise ? 1e-8 : 1e-6;
  constexpr double noisy = 1e-6;
  std::string failure = solve_orbit(point, frame, constraint.fixed, constraint.precise);
  if (!failure.empty()) return failure;
  // The moves need only a rough direction, unless a derivative is taken along it.
  const std::optional<Tangents> tangents =
      tangents_at(point, frame,
                  constraint.fixed < 0 && !std::isnan(slope_)
                      ? Collocation::TangentOptions{.same_jacobian = true}
                      : Collocation::TangentOptions{.accuracy = step_tangent});
  if (!tangents) return "the orbits form no surface here";
  const Vector side = sideways((*tangents)[1], (*tangents)[0], constraint.fixed);
  const double unit = problem_.length(point, side);
  Value value = value_at(point, frame);
  double slope = std::isnan(slope_) ? derivative(point, frame, value.g, side, false) : slope_;
  double last = infinity;
  for (int k = 0; k < most_moves; ++k) {
    const double move = -value.g / slope;
    const double distance = std::abs(move) * unit;
    if (std::isnan(move)) return std::string(no_value);
    if (distance > longest_move) break;
    if (distance < negligible || (distance < noisy && distance > last / 2)) {
      failure = find_tangent(point, frame, value, constraint.precise);
      if (!failure.empty()) return failure;
      const CurveDetails& details = curve_details(point);
      add_scaled(point.unknowns, -value.g / details.slope,
                 sideways(details.across, details.along, constraint.fixed));
      return "";
    }
    add_scaled(point.unknowns, move, side);
    failure = solve_orbit(point, frame, constraint.fixed, constraint.precise);
    if (!failure.empty()) return failure;
    const double before = std::exchange(value, value_at(point, frame)).g;
    slope = (value.g - before) / move;
    last = distance;
  }
  return "the bifurcation was lost";
}

std::string CurveCorrector::correct_from_both_sides(Point& point, const Frame& frame,
                                                    const Constraint& constraint) {
  constexpr std::array offsets{-2.0, -1.0, 1.0, 2.0};
  constexpr std::array third_difference{-1.0, 2.0, -2.0, 1.0};
  constexpr int most_rounds = 7;
  // Where g is far from a parabola, the probes close in, as far as Newton's method stays regular.
  constexpr double most_twist = 1e-3;
  constexpr double least_distance = safe_distance / 16;
  constexpr double well_centered = 0.2;
  // A third difference is some 1e-8 on a smooth surface, and the gap over the spacing on a torn
  // one.
  constexpr double torn = 1e-5;
  Vector side =
      sideways(frame.across, point.tangent.empty() ? frame.along : point.tangent, constraint.fixed);
  // A step's guess may be off by more than the final spacing.
  double spacing = OrbitSpace::refinements(point) > 0 ? safe_distance : 4 * safe_distance;
  for (int round = 0; round < most_rounds; ++round) {
    std::array<Point, offsets.size()> probes;
    std::array<Value, offsets.size()> values;
    for (int k = 0; k < count(offsets); ++k) {
      probes[k] = moved_by(point, offsets[k] * spacing, side);
      std::string failure = solve_orbit(probes[k], frame, constraint.fixed, true);
      if (!failure.empty()) return failure;
      values[k] = value_at(probes[k], frame);
    }
    const auto g_at = [&](double at) {
      double sum = 0;
      for (int k = 0; k < count(offsets); ++k)
        sum += continuation::lagrange_weight(offsets, k, at) * values[k].g;
      return sum;
    };
    const double zero = values[0].g * values[3].g < 0
                            ? find_root(g_at, {-2, values[0].g}, {2, values[3].g}, 4 * epsilon)
                            : -2 * (values[0].g + values[3].g) / (values[3].g - values[0].g);
    if (!(std::abs(zero) < 10)) return "the bifurcation was lost";
    Vector roughness(side.size(), 0.0);
    double twist = 0;
    point.unknowns = probes[1].unknowns;
    for (int k = 0; k < count(offsets); ++k) {
      const Vector change = continuation::difference(probes[k].unknowns, probes[1].unknowns);
      add_scaled(point.unknowns, continuation::lagrange_weight(offsets, k, zero), change);
      add_scaled(roughness, third_difference[k] / 12, change);
      twist += third_difference[k] * values[k].g / (values[3].g - values[0].g);
    }
    side = continuation::difference(probes[2].unknowns, probes[1].unknowns);
    scale(side, 0.5 / spacing);
    if (spacing > safe_distance || std::abs(zero) > well_centered) {
      if (std::abs(zero) < 2) spacing = std::min(spacing, safe_distance);
      continue;
    }
    if (problem_.length(point, roughness) > torn) return "the branch point does not persist";
    if (std::abs(twist) > most_twist && spacing > least_distance) {
      spacing /= 4;
      continue;
    }
    CurveDetails details;
    details.along = details.across = Vector(side.size(), 0.0);
    details.slope = 0;
    for (const int k : {1, 2}) {
      std::string failure = find_tangent(probes[k], frame, values[k], false);
      if (!failure.empty()) return failure;
      const double share = (1 + offsets[k] * zero) / 2;
      add_scaled(details.along, share, curve_details(probes[k]).along);
      add_scaled(details.across, share, curve_details(probes[k]).across);
      details.slope += share * curve_details(probes[k]).slope;
    }
    // Where a branch point has been torn wide open, a fold has taken its place.
    const auto area = [this](const Point& probe) {
      return projected_area(probe, curve_details(probe).along, curve_details(probe).across);
    };
    if (area(probes[1]) * area(probes[2]) < 0) break;
    point.tangent = details.along;
    point.details = std::make_shared<const CurveDetails>(std::move(details));
    return "";
  }
  return "the branch point does not persist";
}

// The zero solution is exact, so Newton's method has nothing to solve there.
bool CurveCorrector::is_singular(const Point& point) const {
  return type_ == EventType::branch_point && !space_.is_zero(point);
}

continuation::Correction CurveCorrector::correct(Point& point, const Constraint& constraint) {
  const Frame frame = frame_at(point, constraint.normal);
  return {is_singular(point) ? correct_from_both_sides(point, frame, constraint)
                             : correct_regular(point, frame, constraint)};
}

bool CurveCorrector::correct_refined(const Point& coarse, Point& fine, int fixed) {
  const Frame frame = frame_at(fine, problem_.weighted(fine, fine.tangent));
  if (is_singular(coarse) || OrbitSpace::refinements(fine) > OrbitSpace::refinements(coarse) + 1)
    return correct(fine, {frame.along, fixed, true}).failure.empty();
  if (!solve_orbit(fine, frame, fixed, false).empty()) return false;
  Point across = coarse;
  across.tangent = sideways(curve_details(coarse).across, curve_details(coarse).along, fixed);
  space_.refine(across);
  const double move = -value_at(fine, frame).g / slope_at(coarse);
  add_scaled(fine.unknowns, move, across.tangent);
  return std::isfinite(move);
}

continuation::Point CurveCorrector::regular_point_near(const Point& point) {
  if (!is_singular(point)) return point;
  const CurveDetails& details = curve_details(point);
  Point beside = moved_by(point, safe_distance, details.across);
  const Frame frame{problem_.weighted(point, details.along), details.across};
  return solve_orbit(beside, frame, -1, false).empty() ? beside : point;
}

}  // namespace orbitau::core
