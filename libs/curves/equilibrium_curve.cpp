#include "curves/equilibrium_curve.hpp"

#include "curves/singularity_problems.hpp"
#include "support/cancellation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

using continuation::Point;

constexpr std::string_view broken_open = "the branch point does not persist";

std::unique_ptr<SingularityProblem> problem_for(SteadyEquations& equations,
                                                const EquilibriumEvent& seed, const Plane& plane) {
  if (seed.hopf)
    return std::make_unique<HopfCurve>(equations, plane, seed.multiplicity,
                                       seed.hopf->root.value.imag());
  if (seed.type == EventType::fold) return std::make_unique<FoldCurve>(equations, plane, 1);
  return std::make_unique<BranchPointCurve>(equations, plane, seed.multiplicity);
}

class EquilibriumCurveTracer {
 public:
  EquilibriumCurveTracer(System& system, const EquilibriumEvent& seed, const Plane& plane)
      : seed_(seed),
        plane_(completed(system, plane)),
        equations_(system, seed.scales),
        problem_(problem_for(equations_, seed, plane)) {
    options_.axes = {plane_.x_axis, plane_.y_axis};
    options_.accuracy.tolerance = plane.accuracy.tolerance;
    start_.unknowns = coordinates_of(system, seed.point.equilibrium);
    if (seed.type != EventType::fold)
      start_.unknowns.push_back(seed.hopf ? seed.hopf->root.value.imag() : 0.0);
    start_.unknowns.insert(start_.unknowns.end(), {seed.point.value, system.parameter(plane.y)});
    curve_.type = seed.type;
  }

  Curve run() {
    try {
      problem_->accept(start_);
      Point start = start_;
      if (const std::string failure = make_start(*problem_, start, 1, 1); !failure.empty())
        give_up("{}", failure);
      publish(trace_both_ways(*problem_, std::move(start), options_, rules()));
    } catch (const Interrupted&) {
      curve_.ends.fill({Stop::interrupted, "interrupted at " + problem_->place(start_)});
    } catch (const NoResult& failure) {
      curve_.ends.fill({Stop::stalled, formatted("it could not start at {}: {}",
                                                 problem_->place(start_), failure.what())});
    }
    for (const Ending& end : curve_.ends) curve_.fall_short(end.falls_short() ? end.reason : "");
    return std::move(curve_);
  }

 private:
  [[nodiscard]] bool persists(const Point& point) const {
    const auto* crossing = dynamic_cast<const BranchPointCurve*>(problem_.get());
    return crossing == nullptr || crossing->persists(point);
  }

  [[nodiscard]] continuation::TraceRules rules() const {
    continuation::TraceRules result{
        .place = [this](const Point& point) { return problem_->place(point); },
        .at_event = [this](const continuation::Event& event) -> std::optional<Ending> {
          if (!seed_.hopf || problem_->type_of(event) != CurveEventType::bogdanov_takens)
            return std::nullopt;
          return Ending{Stop::joined,
                        "it ends in a Bogdanov-Takens point at " + problem_->place(event.point)};
        },
        .at_point = [this](const Point& point) -> std::optional<Ending> {
          if (!persists(point)) return Ending{Stop::joined, std::string(broken_open)};
          if (plane_.max_period > 0 && published(point).period > plane_.max_period)
            return Ending{Stop::max_period,
                          "the period passed its limit at " + problem_->place(point)};
          return problem_->runs_away(point, start_.unknowns);
        }};
    if (plane_.max_points > 0) result.most_points = plane_.max_points;
    return result;
  }

  [[nodiscard]] CurvePoint published(const Point& point) const {
    // A located event leaves less than this of the growth rate that crosses there.
    constexpr double critical = 1e-7;
    constexpr double least_frequency = 1e-6;
    CurvePoint result{problem_->parameter(point.unknowns, 0),
                      problem_->parameter(point.unknowns, 1),
                      not_a_number,
                      0,
                      {}};
    const double frequency = problem_->root_at(point).imag();
    if (seed_.hopf && frequency > least_frequency * seed_.hopf->root.value.imag())
      result.period = 2 * std::numbers::pi / frequency;
    for (const continuation::Test& rate : point.growth)
      result.unstable += rate.sign() > 0 && rate.value > critical ? 1 : 0;
    SteadyMotion motion = motion_of(equations_.system(), problem_->state_of(point));
    for (const double value : motion.state) result.ranges.push_back({value, value});
    result.rates = std::move(motion.rates);
    return result;
  }

  /// The Bautin point's function may vanish with det Delta(0).
  static bool is_echo(const continuation::Event& event) {
    constexpr double same_zero = 1e-6;
    return std::abs(event.point.tests[0].value) < same_zero;
  }

  void publish(const continuation::Trace& trace) {
    curve_.ends = trace.ends;
    const int skipped = persists(trace.points.front()) ? 0 : 1;
    for (const Point& point : trace.points) {
      if (persists(point)) curve_.points.push_back(published(point));
      if (const std::string& missing = details_of(point).roots.shortfall; !missing.empty())
        curve_.fall_short(formatted("at {}, {}", problem_->place(point), missing));
    }
    if (count(curve_.points) < count(trace.points) && count(curve_.points) < 2)
      return curve_.points.clear();
    for (const continuation::Event& event : trace.events) {
      const std::optional<CurveEventType> type = problem_->type_of(event);
      if (!type || !persists(event.point) || (type == CurveEventType::bautin && is_echo(event)))
        continue;
      curve_.events.push_back(
          {*type, event.after - skipped, published(event.point), event.errors[0], event.errors[1]});
      if (excess_of(*problem_, event.point, event.errors, plane_.accuracy.tolerance) > 1) {
        curve_.fall_short(formatted(
            "the {} point at {} has an error of {:.1e}, above the tolerance", kind_of(*type).name,
            problem_->place(event.point), std::ranges::max(event.errors)));
      }
    }
  }

  const EquilibriumEvent& seed_;
  Plane plane_;
  SteadyEquations equations_;
  std::unique_ptr<SingularityProblem> problem_;
  continuation::Options options_;
  Point start_;
  Curve curve_;
};

}  // namespace

Curve follow_equilibrium_curve(System& system, const EquilibriumEvent& seed, const Plane& plane) {
  const std::array before{system.parameter(plane.x), system.parameter(plane.y)};
  Curve curve = EquilibriumCurveTracer(system, seed, plane).run();
  system.set_parameter(plane.x, before[0]);
  system.set_parameter(plane.y, before[1]);
  return curve;
}

}  // namespace orbitau::core
