#include "families/orbit_curves/orbit_curve_problem.hpp"

#include "continuation/location.hpp"
#include "families/orbits/classification.hpp"
#include "families/orbits/origin.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {

using continuation::Zero;

OrbitCurveProblem::OrbitCurveProblem(System& system, Analyzer& analyzer, const Course& course,
                                     EventType type)
    : OrbitProblem({system,
                    {course.axes[0].parameter, course.axes[1].parameter},
                    {course.axes[0].within.width(), course.axes[1].within.width()}},
                   analyzer.collocation(), analyzer.goal(), 1e-10),
      analyzer_(analyzer),
      course_(course),
      type_(type),
      tracker_(system, analyzer),
      corrector_(*this, tracker_, type, analyzer.accuracy().path) {
  limit_period(course.limits.max_period);
}

// Two surfaces of orbits cross in a curve of branch points. It is followed on the one that moves
// more with the parameter, since the other may fold there, as the side of a pitchfork always does.
void OrbitCurveProblem::take_flatter_branch(Solution& solution, Variation& across, bool from_side) {
  OrbitProblem line({system(), {course_.axes[0].parameter}, {space().range(0)}}, collocation(),
                    goal(), 0);
  const std::optional<Point> other = crossing_branch(line, solution, across, 1);
  system().move_to(solution.parameters);
  if (!other && from_side) give_up("the branch from which this one forks was not found");
  if (!other) return;
  const PeriodicOrbit orbit = line.space().orbit_of(*other);
  Variation own = across;
  own.profile = own.profile.resampled(orbit.profile.mesh(), orbit.profile.degree());
  const Vector tangent = line.space().direction_of(orbit, std::move(own));
  if (!from_side &&
      std::abs(other->tangent.back()) < std::abs(tangent.back()) / line.length(*other, tangent))
    return;
  solution.orbit = orbit;
  across = line.space().variation_of(orbit, other->tangent);
}

OrbitCurveProblem::Point OrbitCurveProblem::start_at(const Event& seed) {
  Solution solution = solution_of(seed.point);
  Variation across = tangent_at(seed);
  if (seed.from_side && type_ == EventType::period_doubling) {
    solution = analyzer_.analyze(first_part(solution.orbit, 2), {});
    across = {solution.orbit.profile, 0, 1};
    scale(across.profile.coefficients(), 0);
  } else if (type_ == EventType::branch_point) {
    take_flatter_branch(solution, across, seed.from_side);
  }
  const PeriodicOrbit orbit = solution.orbit;
  space().cover_swing(Scales(system(), orbit).states());
  space().cover(orbit);
  const Evaluation evaluation = tracker_.learn(std::move(solution), orbit.profile.mesh());
  double gap = infinity;
  double cosine = 1;
  for (const Multiplier& multiplier : evaluation.multipliers.list()) {
    const double own = std::abs(std::abs(multiplier.value) - 1);
    if (multiplier.value.imag() == 0 || own >= gap) continue;
    gap = own;
    cosine = multiplier.value.real();
  }
  Point start = space().point_of(orbit);
  start.tangent = space().direction_of(orbit, std::move(across));
  normalize(start);
  corrector_.start_at(start, cosine);
  return start;
}

void OrbitCurveProblem::evaluate(Point& point) {
  constexpr double tangent_error = 1e-4;
  constexpr double angle_error = 1e-8;
  point.tests = {{0, infinity, Zero::branching}, {0, infinity, Zero::branching}};
  if (type_ == EventType::torus) point.tests.push_back({0, infinity, Zero::branching});
  if (!point.details.has_value()) return;  // it was interpolated at one of their zeros
  const CurveDetails& details = curve_details(point);
  const double slope = std::atan(corrector_.slope_at(point));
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
    if (course_.axes[j].is_level(parameter(point.unknowns, j))) return j;
  }
  return -1;
}

/// Chooses the meshes, and counts the unstable multipliers besides the critical ones.
void OrbitCurveProblem::analyze(const Point& point, const CurveDetails& details,
                                PointRecord& record) {
  const PeriodicOrbit orbit = space().orbit_of(corrector_.regular_point_near(point));
  std::optional<ArclengthCondition> arclength;
  if (type_ == EventType::fold && !analyzer_.accuracy().fixed()) {
    // The parameter that crosses the curve more squarely gives way, and the other one stays.
    const int stays = std::abs(heading_[0]) > std::abs(heading_[1]) ? 0 : 1;
    Vector null = details.across;
    scale(null, parameter(details.along, stays));
    add_scaled(null, -parameter(details.across, stays), details.along);
    arclength = space().arclength_condition(orbit, weighted(point, null), 1 - stays);
    arclength->normal.parameter = arclength->normal.second_parameter = 0;
  }
  Evaluation evaluation =
      tracker_.assess(orbit, orbit.profile.mesh(),
                      {.solved = true, .arclength = arclength ? &*arclength : nullptr});
  Multipliers& others = evaluation.multipliers;
  if (!others.is_known())
    record.shortfall = "its multipliers are not known: " + evaluation.solution.verdict.reason;
  const double cosine = type_ == EventType::torus ? std::clamp(details.cosine, -1.0, 1.0)
                        : type_ == EventType::period_doubling ? -1
                                                              : 1;
  const Complex critical(cosine, std::sqrt(1 - cosine * cosine));
  others.remove_nearest(critical);
  if (type_ == EventType::torus) others.remove_nearest(std::conj(critical));
  record.unstable = others.unstable();
}

// The point is computed on finer and finer meshes, and the last is reported.
void OrbitCurveProblem::bring_to_tolerance(const Point& point, PointRecord& record) {
  constexpr int most_refinements = 3;
  const int fixed = level_of(point);
  Point fine = point;
  Vector errors(2, infinity);
  double excess = infinity;
  for (int level = 0; level < most_refinements && excess > 1 && space().refine(fine); ++level) {
    const Vector before = fine.unknowns;
    if (!corrector_.correct_refined(point, fine, fixed)) break;
    for (int j = 0; j < 2; ++j)
      errors[j] = std::abs(parameter(fine.unknowns, j) - parameter(before, j));
    excess = continuation::excess_of(*this, fine, errors, course_.accuracy.tolerance);
    record.period = space().orbit_of(fine).period;
    record.parameters = system().parameters();
  }
  if (excess > 1 && record.shortfall.empty()) {
    record.shortfall = std::isinf(excess) ? "it could not be confirmed on a finer mesh"
                                          : formatted("it could only be located to {:.1e}",
                                                      std::ranges::max(errors));
  }
}

PointRecord OrbitCurveProblem::record_of(const Point& point) {
  if (point.details.has_value() && curve_details(point).record) return *curve_details(point).record;
  return orbit_record(system(), space().orbit_of(point));
}

void OrbitCurveProblem::assess(Point& point) {
  if (!curve_details(point).record) {
    CurveDetails details = curve_details(point);
    PointRecord record = record_of(point);
    analyze(point, details, record);
    if (!analyzer_.accuracy().fixed()) bring_to_tolerance(point, record);
    details.record = std::move(record);
    point.details = std::make_shared<const CurveDetails>(std::move(details));
  }
  evaluate(point);
}

void OrbitCurveProblem::accept(const Point& point) {
  OrbitProblem::accept(point);
  const CurveDetails& details = curve_details(point);
  corrector_.remember(point);
  unstable_ = {unstable_[1], details.record ? details.record->unstable : 0};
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
  if (point.unknowns != before) corrector_.follow_mesh_of(point);
}

double OrbitCurveProblem::spectral_change(const Point& a, const Point& b) const {
  // The pair is recognized by its angle.
  constexpr double largest_turn = 0.3;
  const auto angle = [](const Point& point) {
    return std::acos(std::clamp(curve_details(point).cosine, -1.0, 1.0));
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
    // The corrector may have crossed over to the other side.
    if (inner(point, continuation::difference(behind.unknowns, point.unknowns), point.tangent) >= 0)
      continue;
    const double gap = parameter(ahead.unknowns, 1 - held) - parameter(behind.unknowns, 1 - held);
    log::debug("at {} from a reversal, its sides are {:.1e} apart", distance, gap);
    return std::abs(gap) < least_parting * std::pow(distance, 3) * space().range(1 - held);
  }
  return false;
}

}  // namespace orbitau::core
