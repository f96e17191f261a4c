#include "curves/orbit_curve.hpp"

#include "bifurcation/endings.hpp"
#include "bifurcation/origin.hpp"
#include "continuation/location.hpp"
#include "continuation/trace.hpp"
#include "curves/orbit_curve_problem.hpp"
#include "support/cancellation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

using continuation::Point;

/// From this amplitude on, the way to the Hopf point is a parabola, to its fourth power.
constexpr double vanishing = 4e-3;

/// The analysis only chooses the meshes and counts: the curve checks its own tolerance.
Accuracy for_meshes(Accuracy accuracy) {
  accuracy.tolerance = std::clamp(10 * accuracy.tolerance, 1e-7, 1e-4);
  accuracy.count = 4;
  accuracy.relative = false;
  return accuracy;
}

class OrbitCurveTracer {
 public:
  OrbitCurveTracer(System& system, const Event& seed, const Plane& plane)
      : system_(system),
        seed_(seed),
        plane_(completed(system, plane)),
        analyzer_(system, for_meshes(plane.accuracy)),
        problem_(system, analyzer_, plane_, seed.type) {
    curve_.of_orbits = true;
    curve_.type = seed.type;
    keep_up_with(seed.point.solution.orbit, analyzer_);
  }

  Curve run() {
    const std::string origin = place_of(system_, plane_);
    try {
      Point start = problem_.start_at(seed_);
      if (const std::string failure = make_start(problem_, start, 1, 1); !failure.empty())
        give_up("{}", failure);
      const continuation::Options options{{plane_.x_axis, plane_.y_axis},
                                          {plane_.accuracy.tolerance, !plane_.accuracy.fixed()}};
      publish(trace_both_ways(problem_, std::move(start), options, rules()));
    } catch (const Interrupted&) {
      curve_.ends.fill({Stop::interrupted, "interrupted at " + origin});
    } catch (const std::runtime_error& failure) {
      curve_.ends.fill(
          {Stop::stalled, formatted("it could not start at {}: {}", origin, failure.what())});
    }
    if (is_isolated_branch_point()) {
      curve_ = {true, seed_.type, {}, {}, {}, {}};
      curve_.ends.fill({Stop::joined, "the branch point does not persist"});
    }
    for (const Ending& end : curve_.ends) curve_.fall_short(end.falls_short() ? end.reason : "");
    return std::move(curve_);
  }

 private:
  std::string place(const Point& point) {
    problem_.space().enter(point);
    return place_of(system_, plane_);
  }

  continuation::TraceRules rules() {
    continuation::TraceRules result{
        .place = [this](const Point& point) { return place(point); },
        .at_event = [this](const continuation::Event& event) { return ending_at(event); },
        .at_point = [this](const Point& point) { return ending_at(point); }};
    if (plane_.max_points > 0) result.most_points = plane_.max_points;
    return result;
  }

  [[nodiscard]] std::optional<CurveEventType> type_of(const continuation::Event& event,
                                                      const continuation::Trace& trace) const {
    if (event.test == OrbitCurveProblem::resonance) return CurveEventType::resonance;
    const bool is_end = event.point.unknowns == trace.points.front().unknowns ||
                        event.point.unknowns == trace.points.back().unknowns;
    if (event.test == OrbitCurveProblem::reversal && seed_.type == EventType::fold && !is_end)
      return CurveEventType::cusp;
    return std::nullopt;
  }

  std::optional<Ending> ending_at(const continuation::Event& event) {
    // The parameters may also merely turn a sharp corner.
    constexpr double standing_still = 1e-3;
    if (event.test == OrbitCurveProblem::resonance)
      return Ending{Stop::joined, "it ends in a resonance at " + place(event.point)};
    if (event.test != OrbitCurveProblem::reversal) return std::nullopt;
    if (seed_.type == EventType::fold && !problem_.retraces(event.point)) return std::nullopt;
    for (int j = 0; j < 2; ++j) {
      const double speed = problem_.parameter(event.point.tangent, j) / problem_.space().range(j);
      if (std::abs(speed) > standing_still) return std::nullopt;
    }
    return Ending{Stop::joined,
                  "it ends where its orbits fork from others, at " + place(event.point)};
  }

  std::optional<Ending> ending_at(const Point& point) {
    OrbitSpace& space = problem_.space();
    const CurvePoint here = problem_.published(point);
    if (!system_.forced()) {
      const auto [size, rate] = space.amplitude(point);
      if (size < vanishing && rate < 0)
        return Ending{Stop::joined, "its orbits shrink into a Hopf point near " + place(point)};
    }
    if (plane_.max_period > 0) {
      if (here.period < plane_.max_period) return std::nullopt;
      return Ending{Stop::max_period, "the period passed its limit at " + place(point)};
    }
    if (!system_.forced() &&
        homoclinic_.sees_approach({here.x, here.y}, {space.range(0), space.range(1)}, here.period,
                                  here.ranges)) {
      return Ending{
          Stop::max_period,
          formatted("the period has grown to {:.6g} at {}, as it does towards a homoclinic orbit",
                    here.period, place(point))};
    }
    for (int j = 0; j < 2; ++j) {
      runaway_[j].add(j == 0 ? here.x : here.y, here.period, here.ranges);
      const std::string how = runaway_[j].verdict(system_, j == 0 ? plane_.x_axis : plane_.y_axis,
                                                  !curve_details(point).shortfall.empty());
      if (!how.empty()) return Ending{Stop::unbounded, formatted("at {}, {}", place(point), how)};
    }
    return std::nullopt;
  }

  /// Where a curve whose orbits vanish meets the Hopf points, from its last two points.
  std::optional<CurvePoint> limit_of(const Point& before, const Point& last, const Ending& end) {
    if (end.stop != Stop::joined || system_.forced()) return std::nullopt;
    const double size = problem_.space().amplitude(last).size;
    const double growth = problem_.space().amplitude(before).size / size;
    if (!(size < vanishing && growth > 1)) return std::nullopt;
    const double way = -1 / (growth * growth - 1);
    const CurvePoint from = problem_.published(before);
    CurvePoint limit = problem_.published(last);
    for (const auto member : {&CurvePoint::x, &CurvePoint::y, &CurvePoint::period})
      limit.*member = std::lerp(limit.*member, from.*member, way);
    for (Range& range : limit.ranges) range.min = range.max = (range.min + range.max) / 2;
    return limit;
  }

  void publish(const continuation::Trace& trace) {
    curve_.ends = trace.ends;
    std::vector<CurvePoint>& points = curve_.points;
    const int last = count(trace.points) - 1;
    for (int k = 0; k <= last; ++k) {
      const Point& point = trace.points[k];
      points.push_back(problem_.published(point));
      const bool runs_off =
          (k == 0 || k == last) && trace.ends[k == 0 ? 0 : 1].stop == Stop::unbounded;
      if (!point.details.has_value() || runs_off) continue;
      if (const std::string& shortfall = curve_details(point).shortfall; !shortfall.empty())
        curve_.fall_short(formatted("at {}, {}", place(point), shortfall));
    }
    // An event at which the curve ends has not been assessed.
    if (last > 0 && !trace.points[0].details.has_value()) points[0].unstable = points[1].unstable;
    if (last > 0 && !trace.points[last].details.has_value())
      points[last].unstable = points[last - 1].unstable;
    for (const continuation::Event& event : trace.events) {
      const std::optional<CurveEventType> type = type_of(event, trace);
      if (!type) continue;
      CurvePoint point = problem_.published(event.point);
      point.unstable = std::min(points[std::max(event.after - 1, 0)].unstable,
                                points[std::min(event.after, last)].unstable);
      curve_.events.push_back({*type, event.after, point, event.errors[0], event.errors[1]});
      if (!plane_.accuracy.fixed() &&
          excess_of(problem_, event.point, event.errors, plane_.accuracy.tolerance) > 1) {
        curve_.fall_short(formatted("the {} at {} could only be located to {:.1e}", kind_of(*type).name,
                                    place(event.point), std::ranges::max(event.errors)));
      }
    }
    if (last == 0) return;
    if (const std::optional<CurvePoint> limit =
            limit_of(trace.points[last - 1], trace.points[last], trace.ends[1]))
      points.push_back(*limit);
    if (const std::optional<CurvePoint> limit =
            limit_of(trace.points[1], trace.points[0], trace.ends[0])) {
      points.insert(points.begin(), *limit);
      for (CurveEvent& event : curve_.events) ++event.after;
    }
  }

  /// Whether it stalled both ways before it had left its seed.
  [[nodiscard]] bool is_isolated_branch_point() const {
    constexpr double nowhere = 1e-3;
    const auto stalled = [](const Ending& end) { return end.stop == Stop::stalled; };
    const std::vector<CurvePoint>& points = curve_.points;
    return seed_.type == EventType::branch_point && std::ranges::all_of(curve_.ends, stalled) &&
           !points.empty() &&
           std::abs(points.back().y - points[0].y) <
               nowhere * (plane_.y_axis.upper - plane_.y_axis.lower);
  }

  System& system_;
  const Event& seed_;
  Plane plane_;
  Analyzer analyzer_;
  OrbitCurveProblem problem_;
  HomoclinicWatch homoclinic_;
  std::array<RunawayWatch, 2> runaway_;
  Curve curve_;
};

}  // namespace

Curve follow_orbit_curve(System& system, const Event& seed, const Plane& plane) {
  const std::array before{system.parameter(plane.x), system.parameter(plane.y)};
  system.set_parameter(plane.x, seed.point.value);
  Curve curve = OrbitCurveTracer(system, seed, plane).run();
  system.set_parameter(plane.x, before[0]);
  system.set_parameter(plane.y, before[1]);
  return curve;
}

}  // namespace orbitau::core
