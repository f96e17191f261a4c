#include "families/orbit_curves/orbit_curve.hpp"

#include "continuation/follow.hpp"
#include "families/orbit_curves/orbit_curve_problem.hpp"
#include "families/orbits/endings.hpp"
#include "families/orbits/origin.hpp"
#include "orbit/orbit_solver.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// The analysis only chooses the meshes and counts: the curve checks its own tolerance.
Accuracy for_meshes(Accuracy accuracy) {
  accuracy.tolerance = std::clamp(10 * accuracy.tolerance, 1e-7, 1e-4);
  accuracy.count = 4;
  accuracy.relative = false;
  return accuracy;
}

class OrbitCurveFamily final : public Family {
 public:
  OrbitCurveFamily(System& system, const Event& seed, const Request& request)
      : Family({Solutions::orbits, std::get<EventType>(seed.type)},
               request.course_through(seed.point, Solutions::orbits)),
        system_(system),
        seed_(seed),
        analyzer_(system, for_meshes(request.accuracy)) {}

  continuation::Problem& problem() override { return *problem_; }

  Departure depart() override {
    system_.move_to(seed_.point.parameters);
    problem_.emplace(system_, analyzer_, course(), *kind().curve);
    keep_up_with(solution_of(seed_.point).orbit, analyzer_);
    watch_.emplace(system_, course());
    Point start = problem_->start_at(seed_);
    if (const std::string failure = make_start(*problem_, start, 1, 1); !failure.empty())
      give_up("{}", failure);
    return depart_from(std::move(start));
  }

  std::optional<Departure> depart_backwards(Departure first) override {
    watch_.emplace(system_, course());
    nears_hopf_point_ = false;
    return Family::depart_backwards(std::move(first));
  }

  PointRecord record(const Point& point) override { return problem_->record_of(point); }
  void lighten(PointRecord& record) override { drop_profile(record); }

  // An event has not been assessed, so it takes its stability from the step's ends.
  Findings classify(const continuation::TestZero& zero) override {
    const bool is_resonance = zero.test == OrbitCurveProblem::resonance;
    if (!is_resonance && (zero.test != OrbitCurveProblem::reversal || nears_hopf_point_)) return {};
    PointRecord here = record(zero.point);
    const auto [before, after] = problem_->unstable_at_step();
    here.unstable = before;
    if (is_resonance) {
      return {{{CurveEventType::resonance, here, zero.errors}},
              {{ending(Stop::joined, "ends in a resonance", here), here}}};
    }
    if (ends_in_fork(zero.point)) return {{}, {{in_fork(here), here}}};
    here.unstable = std::min(before, after);
    if (kind().curve != EventType::fold) return {};
    return {{{CurveEventType::cusp, here, zero.errors}}};
  }

  std::optional<Arrival> ending_at(const Point& point, const Branch& arm) override {
    // From the first amplitude on, the way to the Hopf point is a parabola, to its fourth power,
    // and a fold's function begins to drown in rounding errors. The second is near enough to
    // extrapolate.
    constexpr double small = 0.04;
    constexpr double vanishing = 0.01;
    constexpr double mostly_shrinking = -0.5;
    const PointRecord& last = arm.points.back();
    if (!system_.forced()) {
      const auto [size, rate] = problem_->space().amplitude(point);
      const double growth = std::exchange(amplitude_, size) / size;
      nears_hopf_point_ = size < small && rate < mostly_shrinking;
      if (nears_hopf_point_ && size < vanishing) {
        Arrival arrival{in_hopf_point(last)};
        if (count(arm.points) > 1 && growth > 1)
          arrival.point = at_zero_amplitude(arm.points.end()[-2], last, growth);
        return arrival;
      }
    }
    if (kind().curve == EventType::branch_point && is_about_to_reverse(point))
      return Arrival{in_fork(last)};
    const std::optional<Ending> end = watch_->ending_at(last, problem_->space());
    return end ? std::optional(Arrival{*end}) : std::nullopt;
  }

  std::optional<Ending> explain_failure(const PointRecord& last) override {
    return nears_hopf_point_ ? in_hopf_point(last) : watch_->explain_failure(last);
  }

 private:
  double usual_change(int axis) override {
    // The steps shorten by themselves where a curve bends, and orbits are dear.
    constexpr double steps_across = 15;
    return course().axes[axis].within.width() / steps_across;
  }

  [[nodiscard]] Ending in_hopf_point(const PointRecord& last) const {
    return ending(Stop::joined, "has orbits that shrink into a Hopf point", last);
  }

  [[nodiscard]] Ending in_fork(const PointRecord& last) const {
    return ending(Stop::joined, "ends where its orbits fork from others,", last);
  }

  /// Whether both parameters are coming to rest, along a straight line or as the halves of the
  /// orbit grow alike. Where branch points do so, their orbits meet a second fork, and are too
  /// singular to be computed any closer.
  bool is_about_to_reverse(const Point& point) {
    constexpr double slow = 0.05;
    constexpr double slowing = 0.6;
    constexpr double straight = 0.05;
    constexpr double alike = 0.15;
    const Complex velocity(problem_->parameter(point.tangent, 0) / problem_->space().range(0),
                           problem_->parameter(point.tangent, 1) / problem_->space().range(1));
    const Complex change = velocity / std::exchange(velocity_, velocity);
    return std::abs(velocity) < slow && std::abs(change) < slowing &&
           (std::abs(std::arg(change)) < straight ||
            repeats_after(problem_->space().orbit_of(point).profile, problem_->space().swing(), 0.5,
                          alike));
  }

  /// Whether the curve turns back along itself, with the mirror images of its orbits.
  bool ends_in_fork(const Point& reversal) {
    // The parameters may also merely turn a sharp corner.
    constexpr double standing_still = 1e-3;
    if (kind().curve == EventType::fold && !problem_->retraces(reversal)) return false;
    return std::ranges::all_of(std::array{0, 1}, [&](int j) {
      return std::abs(problem_->parameter(reversal.tangent, j)) <=
             standing_still * problem_->space().range(j);
    });
  }

  /// Extrapolates in the square of the amplitude, which is `growth` times as large before.
  PointRecord at_zero_amplitude(const PointRecord& before, PointRecord last, double growth) {
    const double way = -1 / (growth * growth - 1);
    for (const ParameterRange& axis : course().axes) {
      const int k = axis.parameter;
      system_.set_parameter(k, std::lerp(last.parameters[k], before.parameters[k], way));
    }
    last.parameters = system_.parameters();
    last.period = std::lerp(last.period, before.period, way);
    for (Range& range : last.ranges) range.min = range.max = (range.min + range.max) / 2;
    return last;
  }

  System& system_;
  const Event& seed_;
  Analyzer analyzer_;
  std::optional<OrbitCurveProblem> problem_;
  std::optional<GrowthWatch> watch_;
  /// Those of the last point. The velocity is that of the parameters, in their ranges.
  double amplitude_ = 0;
  Complex velocity_;
  bool nears_hopf_point_ = false;
};

/// Whether a curve of branch points stalled both ways before it had left its seed.
bool is_isolated_branch_point(const Branch& curve, const ParameterRange& y) {
  constexpr double nowhere = 1e-3;
  const auto stalled = [](const Ending& end) { return end.stop == Stop::stalled; };
  return curve.kind.curve == EventType::branch_point && std::ranges::all_of(curve.ends, stalled) &&
         !curve.points.empty() &&
         std::abs(curve.points.back().parameters[y.parameter] -
                  curve.points[0].parameters[y.parameter]) < nowhere * y.within.width();
}

}  // namespace

Branch follow_orbit_curve(System& system, const Event& seed, const Request& request) {
  OrbitCurveFamily family(system, seed, request);
  Branch curve = follow(family);
  if (!is_isolated_branch_point(curve, request.axes[1])) return curve;
  return {.kind = curve.kind, .ends = {{{Stop::joined, "the branch point does not persist"}}}};
}

}  // namespace orbitau::core
