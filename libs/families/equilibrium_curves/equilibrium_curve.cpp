#include "families/equilibrium_curves/equilibrium_curve.hpp"

#include "continuation/follow.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "families/equilibrium_curves/singularity_problems.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

constexpr std::string_view broken_open = "the branch point does not persist";

class EquilibriumCurveFamily final : public Family {
 public:
  EquilibriumCurveFamily(System& system, const Event& seed, const Request& request)
      : Family({Solutions::equilibria, std::get<EventType>(seed.type)},
               request.course_through(seed.point, Solutions::equilibria)),
        system_(system),
        seed_(seed),
        frequency_(seed.is(EventType::hopf) ? 2 * std::numbers::pi / seed.point.period : 0.0) {}

  continuation::Problem& problem() override { return *problem_; }

  Departure depart() override {
    system_.move_to(seed_.point.parameters);
    first_.unknowns = coordinates_of(system_, seed_.point);
    const Vector sizes =
        SteadyEquations(system_, details_of(seed_).scales).scales_at(first_.unknowns);
    equations_.emplace(system_, SteadyScales{sizes, sizes});
    problem_ = singularity_problem(*equations_, course().axes, *kind().curve, seed_.multiplicity,
                                   frequency_);
    if (!seed_.is(EventType::fold)) first_.unknowns.push_back(frequency_);
    for (const ParameterRange& axis : course().axes)
      first_.unknowns.push_back(seed_.point.parameters[axis.parameter]);
    problem_->accept(first_);
    Point start = first_;
    if (const std::string failure = make_start(*problem_, start, 1, 1); !failure.empty())
      give_up("{}", failure);
    return depart_from(std::move(start));
  }

  PointRecord record(const Point& point) override {
    // A located event leaves less than this of the growth rate that crosses there.
    constexpr double critical = 1e-7;
    // Below this share of its first value, the frequency is that of a Bogdanov-Takens point.
    constexpr double least_frequency = 1e-6;
    PointRecord result = problem_->record_of(point);
    if (const double frequency = problem_->root_at(point).imag();
        frequency > least_frequency * frequency_)
      result.period = 2 * std::numbers::pi / frequency;
    for (const continuation::Test& rate : point.growth)
      result.unstable += rate.sign() > 0 && rate.value > critical ? 1 : 0;
    is_broken_ = !problem_->persists(point);
    result.shortfall = is_broken_ ? broken_open : details_of(point).roots.shortfall;
    return result;
  }

  std::optional<Ending> explain_failure(const PointRecord& /*last*/) override {
    if (!std::exchange(is_broken_, false)) return std::nullopt;
    return Ending{Stop::joined, std::string(broken_open)};
  }

  Findings classify(const continuation::TestZero& zero) override {
    const std::optional<CurveEventType> type = problem_->type_of(zero);
    if (!type || !problem_->persists(zero.point)) return {};
    Event event{*type, record(zero.point), zero.errors};
    if (type == CurveEventType::cusp) add_way_to_standstill(zero.point, event.errors);
    if (!seed_.is(EventType::hopf) || type != CurveEventType::bogdanov_takens) return {{event}};
    return {{event},
            {{ending(Stop::joined, "ends in a Bogdanov-Takens point", event.point), event.point}}};
  }

  std::optional<Arrival> ending_at(const Point& point, const Branch& /*arm*/) override {
    const std::optional<Ending> end = problem_->runs_away(point, first_.unknowns);
    return end ? std::optional(Arrival{*end}) : std::nullopt;
  }

 private:
  double usual_change(int axis) override {
    constexpr double steps_across = 40;  // enough for a smooth picture
    return course().axes[axis].within.width() / steps_across;
  }

  /// At a cusp the parameters stand still. What they still move tells how far off it is.
  void add_way_to_standstill(const Point& point, Span errors) {
    constexpr double least_bend = 0.05;  // in ranges
    for (int j = 0; j < count(errors); ++j) {
      const double speed = problem_->parameter(point.tangent, j);
      errors[j] += speed * speed / (2 * least_bend * course().axes[j].within.width());
    }
  }

  System& system_;
  const Event& seed_;
  /// That of the seed, if it is a Hopf point.
  double frequency_;
  std::optional<SteadyEquations> equations_;
  std::unique_ptr<SingularityProblem> problem_;
  Point first_;
  /// Whether the last point that was recorded is no branch point any more.
  bool is_broken_ = false;
};

}  // namespace

Branch follow_equilibrium_curve(System& system, const Event& seed, const Request& request) {
  EquilibriumCurveFamily family(system, seed, request);
  Branch curve = follow(family);
  const auto is_broken = [](const Ending& end) { return end.reason == broken_open; };
  if (count(curve.points) == 1 && std::ranges::any_of(curve.ends, is_broken))
    return {.kind = curve.kind, .ends = {{{Stop::joined, std::string(broken_open)}}}};
  return curve;
}

}  // namespace orbitau::core
