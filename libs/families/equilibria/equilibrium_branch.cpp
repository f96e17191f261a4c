#include "families/equilibria/equilibrium_branch.hpp"

#include "continuation/follow.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

class EquilibriumFamily final : public Family {
 public:
  /// It starts across the `fork` if there is one, and else at the origin.
  EquilibriumFamily(System& system, const Request& request, const PointRecord& origin,
                    const SteadyScales& scales, const SteadyEvent* fork)
      : Family({Solutions::equilibria}, request.course(Solutions::equilibria)),
        x_(request.axes[0]),
        wanted_{std::min(request.accuracy.count, limits::multiplier_count),
                request.accuracy.tolerance},
        origin_(origin),
        fork_(fork),
        equations_(system, scales),
        problem_(equations_, {x_.parameter, x_.within.width()}, wanted_.count) {
    if (request.limits.lists_roots) problem_.list_roots();
  }

  continuation::Problem& problem() override { return problem_; }

  Departure depart() override {
    equations_.system().move_to(origin_.parameters);
    if (fork_ != nullptr) return depart_across();
    std::optional<Point> start = problem_.start_at(coordinates_of(equations_.system(), origin_),
                                                   origin_.parameters[x_.parameter], x_.within);
    if (!start || !problem_.move_to(start->unknowns).empty())
      give_up("it has no tangent, as where equilibria are not isolated");
    take_first(*start);
    return depart_from(std::move(*start));
  }

  std::optional<Departure> depart_backwards(Departure first) override {
    events_ = 0;
    return Family::depart_backwards(std::move(first));
  }

  PointRecord record(const Point& point) override {
    const Roots& roots = details_of(point).roots;
    PointRecord result = problem_.record_of(point);
    Equilibrium equilibrium =
        equilibrium_with(equations_.system(), problem_.state_of(point), roots, wanted_);
    result.unstable = equilibrium.verdict.unstable;
    result.is_stable = equilibrium.verdict.stability == Stability::stable;
    result.shortfall = roots.shortfall;
    result.solution = std::move(equilibrium);
    return result;
  }

  Findings classify(const continuation::TestZero& zero) override {
    ++events_;
    Event event{BranchProblem::type_of(zero), record(zero.point), zero.errors};
    event.multiplicity = std::max(1, count(zero.ranks));
    leave_out(crossing_root(zero), event.point);
    SteadyEvent details{equations_.scales()};
    if (event.is(EventType::hopf)) {
      HopfPoint& hopf = details.hopf.emplace(problem_.hopf_point_at(zero));
      core::classify(equations_, hopf);
      event = sharpened(std::move(event), hopf);
    } else if (event.is(EventType::branch_point)) {
      details.is_multiple = !zero.ranks.empty();
      if (!details.is_multiple) details.crossing = problem_.crossing_at(zero.point);
      details.units = problem_.units();
    }
    event.details = std::move(details);
    Findings findings{{event}};
    if (event.is(EventType::branch_point) && is_back(zero.point))
      findings.arrival = {ending(Stop::closed, "closed on itself", event.point), event.point};
    return findings;
  }

  std::optional<Arrival> ending_at(const Point& point, const Branch& arm) override {
    // Hopf points accumulate where a gain grows without bound, and each costs more than the last.
    constexpr int most_events = 300;
    std::optional<Ending> end = problem_.loses_radius(point);
    if (!end) end = problem_.runs_away(point, first_.unknowns);
    if (!end && events_ >= most_events)
      end = ending(Stop::max_points, formatted("has {} events", events_), arm.points.back());
    return end ? std::optional(Arrival{*end}) : std::nullopt;
  }

 private:
  double usual_change(int /*axis*/) override {
    constexpr double steps_in_range = 40;  // enough to draw a straight branch's stability
    return x_.within.width() / steps_in_range;
  }

  void take_first(const Point& start) {
    first_ = start;
    problem_.watch_radii(start);
  }

  Departure depart_across() {
    if (!fork_->crossing) give_up("it has no tangent");
    const Point& start = *fork_->crossing;
    problem_.set_units(fork_->units);
    problem_.expect_roots_of(start);
    take_first(start);
    PointRecord first = record(start);
    leave_out(root_nearest(start, 0), first);
    return {start, std::move(first), true};
  }

  /// Whether a branch that has left a branch point passes it again in the same direction.
  [[nodiscard]] bool is_back(const Point& point) const {
    constexpr double same_direction = 0.99;
    return fork_ != nullptr &&
           problem_.length(first_, equations_.difference(first_.unknowns, point.unknowns)) <
               BranchProblem::same_place &&
           problem_.inner(first_, first_.tangent, point.tangent) > same_direction;
  }

  /// The event at the Hopf point to rounding, with the roots that were found next to it.
  Event sharpened(Event located, const HopfPoint& hopf) {
    Event event = hopf_event(equations_.system(), hopf);
    auto equilibrium = std::any_cast<Equilibrium>(std::move(located.point.solution));
    static_cast<SteadyMotion&>(equilibrium) = motion_of(equations_.system(), hopf.state);
    event.point.unstable = located.point.unstable;
    event.point.solution = std::move(equilibrium);
    return event;
  }

  /// A located event leaves its root on either side of the axis, by more than rounding.
  static void leave_out(const CharacteristicRoot& critical, PointRecord& record) {
    auto& equilibrium = std::any_cast<Equilibrium&>(record.solution);
    // At a branch point, the state is as near to the other branch, where the root has the other
    // sign.
    for (CharacteristicRoot& root : equilibrium.roots) {
      if (root.value == critical.value)
        root.error = std::max(root.error, 3 * std::abs(root.value.real()));
    }
    Verdict& verdict = equilibrium.verdict;
    if (critical.is_unstable()) verdict.unstable -= critical.roots();
    if (verdict.unstable == 0)
      verdict = {Stability::undecided, 0, "a root lies on the imaginary axis"};
    record.unstable = verdict.unstable;
    record.is_stable = false;
  }

  const ParameterRange& x_;
  RootsWanted wanted_;
  const PointRecord& origin_;
  const SteadyEvent* fork_;
  SteadyEquations equations_;
  BranchProblem problem_;
  Point first_;
  /// The number on the present arm.
  int events_ = 0;
};

}  // namespace

const SteadyEvent& details_of(const Event& event) {
  return std::any_cast<const SteadyEvent&>(event.details);
}

const Equilibrium& equilibrium_of(const PointRecord& record) {
  return std::any_cast<const Equilibrium&>(record.solution);
}

Event hopf_event(System& system, const HopfPoint& hopf) {
  system.move_to(hopf.parameters);
  Event event{.type = EventType::hopf,
              .point = steady_record(system, hopf.state),
              .errors = {hopf.error},
              .criticality = hopf.criticality,
              .multiplicity = hopf.multiplicity,
              .details = SteadyEvent{{}, hopf}};
  event.point.period = hopf.period();
  event.point.unstable = hopf.unstable;
  return event;
}

Branch follow_equilibria(System& system, const PointRecord& start, const SteadyScales& scales,
                         const Request& request) {
  EquilibriumFamily family(system, request, start, scales, nullptr);
  return follow(family);
}

Branch follow_equilibria(System& system, const Event& branch_point, const Request& request) {
  const SteadyEvent& fork = details_of(branch_point);
  EquilibriumFamily family(system, request, branch_point.point, fork.scales, &fork);
  return follow(family);
}

}  // namespace orbitau::core
