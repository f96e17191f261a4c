#include "curves/orbit_curve_problem.hpp"

#include <utility>

#include "bifurcation/origin.hpp"
#include "continuation/location.hpp"
#include "curves/critical_multipliers.hpp"
#include "support/log.hpp"

namespace orbitau::core {

using continuation::Constraint;
using continuation::Test;
using continuation::Zero;

namespace {

/// On a curve of branch points: the distance from which the surface is computed safely.
constexpr double safe_distance = 2e-3;
constexpr std::string_view no_value = "the critical multipliers were lost";

continuation::Point moved_by(continuation::Point point, double distance, View direction) {
  add_scaled(point.unknowns, distance, direction);
  return point;
}

}  // namespace

struct OrbitCurveProblem::Details {
  /// Unit directions on the surface, and the slope of g along the second.
  Vector along, across;
  double slope = not_a_number;
  double cosine = 1;
  /// Once the point has been assessed.
  std::optional<CurvePoint> published;
  std::string shortfall;
};

OrbitCurveProblem::OrbitCurveProblem(System& system, Analyzer& analyzer, const Plane& plane,
                                     EventType type)
    : OrbitProblem(
          {system,
           {plane.x, plane.y},
           {plane.x_axis.upper - plane.x_axis.lower, plane.y_axis.upper - plane.y_axis.lower}},
          analyzer.collocation(), analyzer.goal(), 1e-10),
      analyzer_(analyzer),
      plane_(plane),
      type_(type),
      assessor_(system, analyzer) {
  limit_period(plane.max_period);
}

const OrbitCurveProblem::Details& OrbitCurveProblem::details_of(const Point& point) {
  return *std::any_cast<const std::shared_ptr<const Details>&>(point.details);
}

const std::string& OrbitCurveProblem::shortfall_of(const Point& point) {
  return details_of(point).shortfall;
}

OrbitCurveProblem::Point OrbitCurveProblem::start_at(const Event& seed) {
  Solution solution = seed.point.solution;
  Variation across = seed.tangent;
  if (seed.from_side && type_ == EventType::period_doubling) {
    solution = analyzer_.analyze(first_part(solution.orbit, 2), {});
    across = {solution.orbit.profile, 0, 1};
    scale(across.profile.coefficients(), 0);
  } else if (seed.from_side) {
    OrbitProblem main({system(), {plane_.x}, {space().range(0)}}, collocation(), goal(), 0);
    const Point origin = start_at_branch_point(main, solution, across, 1);
    solution.orbit = main.space().orbit_of(origin);
    across = main.space().variation_of(solution.orbit, origin.tangent);
  }
  const PeriodicOrbit orbit = solution.orbit;
  space().cover_swing(Scales(system(), orbit).states());
  space().cover(orbit);
  const Evaluation evaluation = assessor_.learn(std::move(solution), orbit.profile.mesh());
  double gap = infinity;
  for (const Multiplier& multiplier : evaluation.multipliers.list()) {
    const double own = std::abs(std::abs(multiplier.value) - 1);
    if (multiplier.value.imag() == 0 || own >= gap) continue;
    gap = own;
    cosine_ = multiplier.value.real();
  }
  Point start = across_ = space().point_of(orbit);
  across_.tangent = space().direction_of(orbit, std::move(across));
  normalize(across_);
  return start;
}

OrbitCurveProblem::Frame OrbitCurveProblem::frame_at(const Point& point, View normal) {
  Point across = across_;
  if (across.unknowns.size() != point.unknowns.size()) {
    for (int k = OrbitSpace::refinements(across); k < OrbitSpace::refinements(point); ++k)
      space().refine(across);
  }
  if (across.unknowns.size() != point.unknowns.size())
    space().replace(across, space().orbit_of(point));
  return {{normal.begin(), normal.end()}, std::move(across.tangent)};
}

std::string OrbitCurveProblem::solve_orbit(Point& point, const Frame& frame, int fixed,
                                           bool precise) {
  if (std::string violation = space().enter(point); !violation.empty()) return violation;
  PeriodicOrbit orbit = space().orbit_of(point);
  Freedom across = space().freedom(orbit, weighted(point, frame.across), fixed == 1 ? 0 : 1);
  Freedom along = space().freedom(orbit, frame.along, 0);
  along.second = &across;
  if (fixed == 0) across.normal.parameter = across.normal.second_parameter;
  const Collocation::Outcome outcome =
      collocation().correct(orbit, {.accuracy = precise ? probe_accuracy : step_accuracy(),
                                    .most_steps = most_iterations,
                                    .freedom = fixed >= 0 ? &across : &along});
  if (outcome) space().store(orbit, point);
  return outcome.failure;
}

std::optional<OrbitCurveProblem::Tangents> OrbitCurveProblem::tangents_at(const Point& point,
                                                                          const Frame& frame,
                                                                          bool precise) {
  const double accuracy = precise ? 1e-12 : 1e-8;
  const PeriodicOrbit orbit = space().orbit_of(point);
  const Freedom across = space().freedom(orbit, weighted(point, frame.across), 1);
  Freedom along = space().freedom(orbit, frame.along, 0);
  along.second = &across;
  Tangents tangents;
  for (const bool second : {false, true}) {
    std::optional<Variation> tangent =
        collocation().tangent(orbit, along, {second, accuracy, second});
    if (!tangent) return std::nullopt;
    tangents[second ? 1 : 0] = space().direction_of(orbit, std::move(*tangent));
  }
  return tangents;
}

/// Of a unit square in the plane of two directions, seen in the plane of the parameters.
double OrbitCurveProblem::projected_area(const Point& point, View u, View v) const {
  const double area =
      std::sqrt(inner(point, u, u) * inner(point, v, v) - std::pow(inner(point, u, v), 2));
  return (parameter(u, 0) * parameter(v, 1) - parameter(u, 1) * parameter(v, 0)) /
         (area * space().range(0) * space().range(1));
}

OrbitCurveProblem::Value OrbitCurveProblem::value_at(const Point& point, const Frame& frame) {
  if (!space().enter(point).empty()) return {};
  if (type_ == EventType::fold) {
    const std::optional<Tangents> tangents = tangents_at(point, frame, true);
    if (!tangents) return {};
    return {projected_area(point, (*tangents)[0], (*tangents)[1])};
  }
  const PeriodicOrbit orbit = space().orbit_of(point);
  const Scales scales(system(), orbit);
  const PiecewisePolynomial motion = orbit.profile.derivative();
  const Discretization discretization =
      assessor_.discretization_for(orbit, OrbitSpace::refinements(point));
  solver_.assemble(system().linearize(orbit), discretization, scales.states());
  SpectrumOptions options;
  options.count = 4;
  options.tolerance = 1e-13;
  options.path = analyzer_.accuracy().path;
  options.motion = system().forced() ? nullptr : &motion;
  options.deflate = type_ != EventType::torus;
  const Spectrum spectrum = solver_.solve(options);
  if (type_ != EventType::torus)
    return {Multipliers(spectrum, 0).determinant(type_ == EventType::branch_point ? 1 : -1).value};
  const MultiplierPair pair = pair_near(spectrum, cosine_);
  return {pair.product - 1, pair.half_sum};
}

// A point that is moved along a tangent leaves the surface only by the square of the distance.
double OrbitCurveProblem::derivative(const Point& point, const Frame& frame, double g,
                                     View direction, bool central) {
  // These balance the truncation against an error of 1e-12 in g.
  const double step = (central ? 3e-5 : 1e-6) / length(point, direction);
  const double ahead = value_at(moved_by(point, step, direction), frame).g;
  if (!central && !std::isnan(ahead)) return (ahead - g) / step;
  const double behind = value_at(moved_by(point, -step, direction), frame).g;
  if (std::isnan(ahead) || std::isnan(behind))
    return std::isnan(ahead) ? (g - behind) / step : (ahead - g) / step;
  return (ahead - behind) / (2 * step);
}

std::string OrbitCurveProblem::find_tangent(Point& point, const Frame& frame, const Value& value,
                                            bool precise) {
  const std::optional<Tangents> tangents = tangents_at(point, frame, precise);
  if (!tangents) return "the orbits form no surface here";
  const auto& [u, v] = *tangents;
  const double by_u = derivative(point, frame, value.g, u, precise);
  const double by_v = derivative(point, frame, value.g, v, precise);
  Details details;
  details.along = u;
  add_scaled(details.along, -by_u / by_v, v);
  if (!all_finite(details.along)) return std::string(no_value);
  scale(details.along, 1 / length(point, details.along));
  details.across = v;
  add_scaled(details.across, -inner(point, v, details.along), details.along);
  const double size =
      std::copysign(length(point, details.across), inner(point, details.across, frame.across));
  scale(details.across, 1 / size);
  details.slope = by_v / size;
  details.cosine = value.cosine;
  point.tangent = details.along;
  point.details = std::make_shared<const Details>(std::move(details));
  return "";
}

/// The direction across the curve, or its sum with the one along it that holds a parameter.
Vector OrbitCurveProblem::sideways(Vector across, View along, int fixed) const {
  if (fixed < 0) return across;
  add_scaled(across, -parameter(across, fixed) / parameter(along, fixed), along);
  Span(across).last(2)[fixed] = 0;
  return across;
}

std::string OrbitCurveProblem::correct_regular(Point& point, const Frame& frame,
                                               const Constraint& constraint) {
  constexpr int most_moves = 10;
  constexpr double longest_move = 0.1;
  // A shorter move is made without solving again. Below the second, moves may be noise.
  const double negligible = constraint.precise ? 1e-8 : 1e-6;
  constexpr double noisy = 1e-6;
  std::string failure = solve_orbit(point, frame, constraint.fixed, constraint.precise);
  if (!failure.empty()) return failure;
  const std::optional<Tangents> tangents = tangents_at(point, frame, false);
  if (!tangents) return "the orbits form no surface here";
  const Vector side = sideways((*tangents)[1], (*tangents)[0], constraint.fixed);
  const double unit = length(point, side);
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
      const Details& details = details_of(point);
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

std::string OrbitCurveProblem::correct_from_both_sides(Point& point, const Frame& frame,
                                                       const Constraint& constraint) {
  constexpr std::array offsets{-2.0, -1.0, 1.0, 2.0};
  constexpr int most_rounds = 5;
  constexpr double well_centered = 0.2;
  // A third difference is some 1e-8 on a smooth surface, and the gap over the spacing on a torn
  // one.
  constexpr double torn = 1e-5;
  Vector side =
      sideways(frame.across, point.tangent.empty() ? frame.along : point.tangent, constraint.fixed);
  double spacing = 4 * safe_distance;  // the guess may be off by more than the final spacing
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
    point.unknowns = probes[1].unknowns;
    for (int k = 0; k < count(offsets); ++k) {
      const Vector change = continuation::difference(probes[k].unknowns, probes[1].unknowns);
      add_scaled(point.unknowns, continuation::lagrange_weight(offsets, k, zero), change);
      add_scaled(roughness, std::array{-1.0, 2.0, -2.0, 1.0}[k] / 12, change);
    }
    side = continuation::difference(probes[2].unknowns, probes[1].unknowns);
    scale(side, 0.5 / spacing);
    if (spacing > safe_distance || std::abs(zero) > well_centered) {
      if (std::abs(zero) < 2) spacing = safe_distance;
      continue;
    }
    if (length(point, roughness) > torn) return "the branch point does not persist";
    Details details;
    details.along = details.across = Vector(side.size(), 0.0);
    details.slope = 0;
    for (const int k : {1, 2}) {
      std::string failure = find_tangent(probes[k], frame, values[k], false);
      if (!failure.empty()) return failure;
      const double share = (1 + offsets[k] * zero) / 2;
      add_scaled(details.along, share, details_of(probes[k]).along);
      add_scaled(details.across, share, details_of(probes[k]).across);
      details.slope += share * details_of(probes[k]).slope;
    }
    // Where a branch point has been torn wide open, a fold has taken its place.
    const auto area = [this](const Point& probe) {
      return projected_area(probe, details_of(probe).along, details_of(probe).across);
    };
    if (area(probes[1]) * area(probes[2]) < 0) break;
    point.tangent = details.along;
    point.details = std::make_shared<const Details>(std::move(details));
    return "";
  }
  return "the branch point does not persist";
}

// The zero solution is exact, so Newton's method has nothing to solve there.
bool OrbitCurveProblem::is_singular(const Point& point) const {
  return type_ == EventType::branch_point && !space().is_zero(point);
}

continuation::Correction OrbitCurveProblem::correct(Point& point, const Constraint& constraint) {
  const Frame frame = frame_at(point, constraint.normal);
  return {is_singular(point) ? correct_from_both_sides(point, frame, constraint)
                             : correct_regular(point, frame, constraint)};
}

void OrbitCurveProblem::evaluate(Point& point) {
  constexpr double tangent_error = 1e-4;
  constexpr double angle_error = 1e-8;
  point.tests = {{0, infinity, Zero::branching}, {0, infinity, Zero::branching}};
  if (type_ == EventType::torus) point.tests.push_back({0, infinity, Zero::branching});
  if (!point.details.has_value()) return;  // it was interpolated at one of their zeros
  const Details& details = details_of(point);
  // A fold's g is an oriented area.
  const bool turned = type_ == EventType::fold && inner(point, details.along, point.tangent) < 0;
  const double slope = std::atan(turned ? -details.slope : details.slope);
  point.tests[slope_across] = {slope, tangent_error * (std::abs(slope) + tangent_error),
                               Zero::branching};
  double speed = 0;
  for (int j = 0; j < 2; ++j) speed += heading_[j] * parameter(point.tangent, j) / space().range(j);
  point.tests[reversal] = {speed, tangent_error, Zero::branching};
  if (type_ == EventType::torus)
    point.tests[resonance] = {1 - details.cosine * details.cosine, angle_error, Zero::branching};
}

int OrbitCurveProblem::level_of(const Point& point) const {
  for (const int j : {1, 0}) {
    const continuation::Axis& axis = j == 0 ? plane_.x_axis : plane_.y_axis;
    const double value = parameter(point.unknowns, j);
    if (value == axis.lower || value == axis.upper || std::ranges::count(axis.marks, value) > 0)
      return j;
  }
  return -1;
}

/// Chooses the meshes, and returns the number of unstable multipliers besides the critical ones.
int OrbitCurveProblem::analyze(const Point& point, Details& details) {
  Point beside = point;
  const Frame frame{weighted(point, details.along), details.across};
  if (is_singular(point)) {
    beside = moved_by(point, safe_distance, details.across);
    if (!solve_orbit(beside, frame, -1, false).empty()) beside = point;
  }
  const PeriodicOrbit orbit = space().orbit_of(beside);
  std::optional<Freedom> freedom;
  if (type_ == EventType::fold && !analyzer_.accuracy().fixed()) {
    // The parameter that crosses the curve more squarely gives way, and the other one stays.
    const int stays = std::abs(heading_[0]) > std::abs(heading_[1]) ? 0 : 1;
    Vector null = details.across;
    scale(null, parameter(details.along, stays));
    add_scaled(null, -parameter(details.across, stays), details.along);
    freedom = space().freedom(orbit, weighted(point, null), 1 - stays);
    freedom->normal.parameter = freedom->normal.second_parameter = 0;
  }
  Evaluation evaluation = assessor_.assess(
      orbit, orbit.profile.mesh(), {.solved = true, .freedom = freedom ? &*freedom : nullptr});
  Multipliers& others = evaluation.multipliers;
  if (!others.is_known())
    details.shortfall = "its multipliers are not known: " + evaluation.solution.verdict.reason;
  const double cosine = type_ == EventType::torus ? std::clamp(details.cosine, -1.0, 1.0)
                        : type_ == EventType::period_doubling ? -1
                                                              : 1;
  const Complex critical(cosine, std::sqrt(1 - cosine * cosine));
  others.remove_nearest(critical);
  if (type_ == EventType::torus) others.remove_nearest(std::conj(critical));
  return others.unstable();
}

// The point is computed on finer and finer meshes, and the last is reported.
void OrbitCurveProblem::bring_to_tolerance(const Point& point, Details& details) {
  constexpr int most_refinements = 3;
  const int fixed = level_of(point);
  Point fine = point;
  Vector errors(2, infinity);
  double excess = infinity;
  for (int level = 0; level < most_refinements && excess > 1 && space().refine(fine); ++level) {
    const Vector before = fine.unknowns;
    const Frame frame = frame_at(fine, weighted(fine, fine.tangent));
    if (level > 0 || is_singular(point)) {
      if (!correct(fine, {frame.along, fixed, true}).failure.empty()) break;
    } else {
      if (!solve_orbit(fine, frame, fixed, false).empty()) break;
      Point across = point;
      across.tangent = sideways(details.across, details.along, fixed);
      space().refine(across);
      const bool turned =
          type_ == EventType::fold && inner(point, details.along, point.tangent) < 0;
      const double move = -value_at(fine, frame).g / (turned ? -details.slope : details.slope);
      if (std::isnan(move)) break;
      add_scaled(fine.unknowns, move, across.tangent);
    }
    for (int j = 0; j < 2; ++j)
      errors[j] = std::abs(parameter(fine.unknowns, j) - parameter(before, j));
    excess = continuation::excess_of(*this, fine, errors, plane_.accuracy.tolerance);
    details.published->x = parameter(fine.unknowns, 0);
    details.published->y = parameter(fine.unknowns, 1);
    details.published->period = space().orbit_of(fine).period;
  }
  if (excess > 1 && details.shortfall.empty()) {
    details.shortfall = std::isinf(excess) ? "it could not be confirmed on a finer mesh"
                                           : formatted("it could only be located to {:.1e}",
                                                       std::ranges::max(errors));
  }
}

CurvePoint OrbitCurveProblem::published(const Point& point) {
  if (point.details.has_value() && details_of(point).published) return *details_of(point).published;
  const PeriodicOrbit orbit = space().orbit_of(point);
  return {parameter(point.unknowns, 0), parameter(point.unknowns, 1), orbit.period, 0,
          summarize(orbit).ranges};
}

void OrbitCurveProblem::assess(Point& point) {
  Details details = details_of(point);
  if (!details.published) {
    details.published = published(point);
    details.published->unstable = analyze(point, details);
    if (!analyzer_.accuracy().fixed()) bring_to_tolerance(point, details);
    point.details = std::make_shared<const Details>(std::move(details));
  }
  evaluate(point);
}

void OrbitCurveProblem::accept(const Point& point) {
  OrbitProblem::accept(point);
  const Details& details = details_of(point);
  across_.unknowns = point.unknowns;
  across_.basis = point.basis;
  across_.tangent = details.across;
  const bool turned = type_ == EventType::fold && inner(point, details.along, point.tangent) < 0;
  slope_ = turned ? -details.slope : details.slope;
  cosine_ = details.cosine;
  // At a fold both directions have parallel parameter parts, and one of them does not vanish.
  std::array<double, 2> heading{};
  for (const Vector* direction : {&details.along, &details.across}) {
    const std::array own{parameter(*direction, 0) / space().range(0),
                         parameter(*direction, 1) / space().range(1)};
    if (norm(own) > norm(heading) && (type_ == EventType::fold || direction == &details.along))
      heading = own;
  }
  scale(heading, std::copysign(1 / norm(heading), dot(heading, heading_)));
  heading_ = heading;
}

void OrbitCurveProblem::adapt(Point& point) {
  const Vector before = point.unknowns;
  OrbitProblem::adapt(point);
  if (point.unknowns != before) space().replace(across_, space().orbit_of(point));
}

double OrbitCurveProblem::spectral_change(const Point& a, const Point& b) const {
  // The pair is recognized by its angle.
  constexpr double largest_turn = 0.3;
  const auto angle = [](const Point& point) {
    return std::acos(std::clamp(details_of(point).cosine, -1.0, 1.0));
  };
  return std::abs(angle(a) - angle(b)) / largest_turn;
}

// The two sides of a cusp part with the cube of the distance from it.
bool OrbitCurveProblem::retraces(Point point) {
  constexpr double least_parting = 2e-3;
  space().refine(point);  // a mesh is not its own mirror image
  const Vector normal = weighted(point, point.tangent);
  const int held = std::abs(heading_[0]) > std::abs(heading_[1]) ? 0 : 1;
  const auto solves = [&](Point& side, int fixed) {
    return correct(side, {normal, fixed, true}).failure.empty();
  };
  for (const double distance : {0.04, 0.02, 0.01, 0.005}) {
    Point ahead = moved_by(point, distance, point.tangent);
    Point behind = moved_by(point, -distance, point.tangent);
    if (!solves(ahead, -1) || !solves(behind, -1)) continue;
    Span(behind.unknowns).last(2)[held] = parameter(ahead.unknowns, held);
    if (!solves(behind, held)) continue;
    const double gap = parameter(ahead.unknowns, 1 - held) - parameter(behind.unknowns, 1 - held);
    log::debug("at {} from a reversal, its sides are {:.1e} apart", distance, gap);
    return std::abs(gap) < least_parting * std::pow(distance, 3) * space().range(1 - held);
  }
  return false;
}

}  // namespace orbitau::core
