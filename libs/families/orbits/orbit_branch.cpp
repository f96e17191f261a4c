#include "families/orbits/orbit_branch.hpp"

#include "analysis/first_orbit.hpp"
#include "equilibrium/centers.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "families/equilibria/hopf_search.hpp"
#include "families/orbits/classification.hpp"
#include "families/orbits/endings.hpp"
#include "families/orbits/offsets.hpp"
#include "families/orbits/origin.hpp"
#include "model/offsets.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

Accuracy for_detection(Accuracy accuracy) {
  accuracy.count = std::max(accuracy.count, Multipliers::fewest);
  return accuracy;
}

class OrbitFamily final : public Family {
 public:
  using Origin = std::variant<const Start*, const PointRecord*, const Event*>;

  OrbitFamily(System& system, const Request& request, Origin origin)
      : Family({Solutions::orbits}, request.course(Solutions::orbits)),
        system_(system),
        accuracy_(for_detection(request.accuracy)),
        origin_(origin),
        x_(amended_course().axes[0]),
        switches_left_(x_.target ? request.limits.switches : 0) {}

  continuation::Problem& problem() override { return *problem_; }

  Departure depart() override {
    analyzer_.emplace(system_, accuracy_);
    return std::visit([this](const auto* origin) { return leave(*origin); }, origin_);
  }

  std::optional<Departure> depart_backwards(Departure /*first*/) override {
    if (!leave_backwards_) return std::nullopt;
    problem_.reset();
    analyzer_.emplace(system_, accuracy_);
    return leave_backwards_();
  }

  Departure switch_at(const Event& event) override {
    --switches_left_;
    system_.move_to(event.point.parameters);
    set_up(problem_->space().range(0));
    return branch_off(event, 1);
  }

  PointRecord record(const Point& point) override {
    return orbit_record(system_, evaluation_of(point).solution);
  }
  void lighten(PointRecord& record) override { drop_profile(record); }

  Findings classify(const continuation::TestZero& zero) override {
    Findings findings;
    for (Event& event : core::classify(*problem_, *analyzer_, zero)) {
      if (std::optional<Ending> end = ending_in(event)) findings.arrival = {std::move(*end)};
      findings.switches = event.is(EventType::period_doubling) && switches_left_ > 0;
      findings.events.push_back(std::move(event));
      if (findings.arrival || findings.switches) break;
    }
    return findings;
  }

  std::optional<Arrival> ending_at(const Point& point, const Branch& arm) override {
    const PointRecord& last = arm.points.back();
    if (is_lost(arm.points)) {
      return Arrival{{Stop::stalled, formatted("the branch was given up at {}: {}",
                                               course().place(last), last.shortfall)}};
    }
    if (is_taken_twice(system_, solution_of(last).orbit, accuracy_))
      return Arrival{rejoining_at(last)};
    if (std::optional<Ending> end = watch_->ending_at(last, problem_->space()))
      return Arrival{*end};
    if (!x_.target && course().limits.max_period == 0 && wiggles_to_homoclinic_orbit(arm, x_))
      return Arrival{watch_->near_homoclinic_orbit(last)};
    const std::optional<HopfPoint> hopf = hopf_ahead(*problem_, point, x_);
    // Its Hopf point cannot be solved for if the equilibrium is singular there too.
    if (!hopf && has_vanished(*problem_, point))
      return Arrival{ending(Stop::joined, "shrank to nothing", last)};
    if (!hopf) return std::nullopt;
    const Event event = orbit_at(*hopf);
    return Arrival{ending(Stop::hopf, "shrank into a Hopf point", event.point), event.point, event};
  }

  std::optional<Ending> explain_failure(const PointRecord& last) override {
    return watch_->explain_failure(last);
  }

 private:
  double usual_change(int /*axis*/) override {
    constexpr double steps_in_range = 25;  // enough for a smooth picture
    return problem_->space().range(0) / steps_in_range;
  }

  Departure leave(const Start& start) {
    if (start.hopf && start.hopf->parameter == x_.parameter)
      return leave(find_hopf_point(system_, x_.parameter, start.hopf->value));
    Solution solution = solve(system_, *analyzer_, start);
    const int direction = solution.parameters[x_.parameter] <= x_.target ? 1 : -1;
    return leave(std::move(solution), direction);
  }

  Departure leave(const PointRecord& orbit) {
    const auto towards = [this, orbit](int direction) {
      system_.move_to(orbit.parameters);
      return leave(analyzer_->analyze(solution_of(orbit).orbit, {}), direction);
    };
    leave_backwards_ = [towards] { return towards(-1); };
    return towards(1);
  }

  Departure leave(const Event& event) {
    if (event.is(EventType::hopf)) return leave(*details_of(event).hopf);
    if (event.from_side) return leave(beside_on_trunk(event));
    fork_ = &event;
    const auto towards = [this](int side) {
      system_.move_to(fork_->point.parameters);
      keep_up_with(solution_of(fork_->point).orbit, *analyzer_);
      set_course();
      return branch_off(*fork_, side);
    };
    if (event.is(EventType::branch_point)) leave_backwards_ = [towards] { return towards(-1); };
    return towards(1);
  }

  Departure leave(const HopfPoint& hopf) {
    system_.move_to(hopf.parameters);
    set_course();
    Point origin = start_at_hopf(*problem_, hopf);
    Event event = orbit_at(hopf);
    if (hopf.multiplicity > 1) {
      log::warn(
          "several pairs of roots cross at {}, as in a symmetric model, so several branches may "
          "start there; if this one stalls, start from a simulated orbit",
          course().place(event.point));
    }
    problem_->assess_by(origin, solution_of(event.point));
    problem_->mark_as_origin(origin);
    return {std::move(origin), event.point, true, first_step_from_bifurcation, event};
  }

  Departure leave(Solution solution, int direction) {
    system_.move_to(solution.parameters);
    set_course();
    Point start = start_at_orbit(*problem_, solution.orbit, direction);
    problem_->assess_by(start, solution);
    problem_->accept(start);
    return {std::move(start), orbit_record(system_, std::move(solution))};
  }

  Departure branch_off(const Event& event, int side) {
    const Solution& solution = solution_of(event.point);
    Point origin;
    if (event.is(EventType::period_doubling)) {
      origin = start_at_doubling(*problem_, *analyzer_, solution);
      cover_first_step(*problem_, origin);
      analyzer_->double_the_mesh();
    } else {
      std::optional<Point> other = crossing_branch(*problem_, solution, tangent_at(event), side);
      if (!other)
        give_up("no other branch was found through the branch point at {}",
                course().place(event.point));
      origin = std::move(*other);
    }
    problem_->evaluate(origin);
    problem_->mark_as_origin(origin);
    Solution first = evaluation_of(origin).solution;
    first.verdict = solution.verdict;
    return {std::move(origin), orbit_record(system_, std::move(first)), true,
            first_step_from_bifurcation};
  }

  /// The orbit at the event is still simple, or symmetric, and Newton's method keeps it so. The
  /// parameter is moved a little, to where that method is regular.
  PointRecord beside_on_trunk(const Event& event) {
    const double shift = 2e-3 * x_.within.width();
    const double value = event.point.parameters[x_.parameter];
    system_.move_to(event.point.parameters, x_.parameter,
                    value + (value + shift < x_.within.max ? shift : -shift));
    const PeriodicOrbit& orbit = solution_of(event.point).orbit;
    Analyzer own(system_, accuracy_);
    return orbit_record(
        system_,
        solve_from_orbit(system_, own,
                         event.is(EventType::period_doubling) ? first_part(orbit, 2) : orbit));
  }

  /// A target becomes the edge on its side of the start, which is where the system is.
  void set_course() {
    const double value = system_.parameter(x_.parameter);
    Range& within = x_.within;
    if (value < within.min || value > within.max) {
      refuse("the branch starts at {}, outside its range {:g}:{:g}",
             system_.describe_parameter(x_.parameter), within.min, within.max);
    }
    if (!x_.target) return set_up(within.width());
    const double goal = std::clamp(*x_.target, within.min, within.max);
    (*x_.target >= value ? within.max : within.min) = goal;
    set_up(range_between(value, goal));
  }

  void set_up(double range) {
    problem_.emplace(OrbitSpace(system_, {x_.parameter}, {range}), *analyzer_, x_);
    problem_->limit_period(course().limits.max_period);
    watch_.emplace(system_, course());
  }

  [[nodiscard]] Ending rejoining_at(const PointRecord& point) const {
    return {x_.target ? Stop::closed : Stop::joined,
            "the doubled branch rejoined the simple one at " + course().place(point)};
  }

  std::optional<Ending> ending_in(const Event& event) {
    if (event.from_side && event.is(EventType::period_doubling)) {
      return rejoining_at(event.point);
    }
    if (x_.target || !event.is(EventType::branch_point)) return std::nullopt;
    if (event.from_side) return ending(Stop::joined, "ends on another one", event.point);
    if (fork_ == nullptr) return std::nullopt;
    const double gap = event.point.parameters[x_.parameter] - fork_->point.parameters[x_.parameter];
    if (std::abs(gap) >
            event.errors[0] + fork_->errors[0] + accuracy_.tolerance * problem_->space().range(0) ||
        !is_same_orbit(system_, solution_of(event.point).orbit, solution_of(fork_->point).orbit))
      return std::nullopt;
    leave_backwards_ = nullptr;  // it has come in along the other arm
    return ending(Stop::joined, "is back at its start", event.point);
  }

  /// The Hopf point as an orbit without amplitude.
  Event orbit_at(const HopfPoint& hopf) {
    system_.move_to(hopf.parameters);
    const std::unique_ptr<System> unbound =
        hopf.stationary ? without_level(system_, hopf.stationary) : nullptr;
    Analyzer own(unbound ? *unbound : system_, accuracy_);
    Solution solution = own.analyze(steady_orbit(system_, hopf.state, hopf.period()), {});
    solution.verdict = {hopf.unstable > 0 ? Stability::unstable : Stability::undecided,
                        hopf.unstable, ""};
    return {.type = EventType::hopf,
            .point = orbit_record(system_, std::move(solution)),
            .errors = {hopf.error},
            .is_point = true,
            .criticality = hopf.criticality};
  }

  System& system_;
  Accuracy accuracy_;
  Origin origin_;
  ParameterRange& x_;
  int switches_left_;
  /// The bifurcation of other orbits at which this branch starts, or null.
  const Event* fork_ = nullptr;
  /// Empty if the branch has one arm.
  std::function<Departure()> leave_backwards_;

  // Those of the present arm.
  std::optional<Analyzer> analyzer_;
  std::optional<OrbitBranchProblem> problem_;
  std::optional<GrowthWatch> watch_;
};

}  // namespace

Branch continue_orbit(System& system, const Start& start, const Request& request,
                      const Observer& observer) {
  request.validate();
  const ParameterRange& x = request.axes[0];
  const Vector own = system.parameters();
  system.set_parameter(x.parameter, x.target.value());
  require_declarations(system, x.parameter);
  system.move_to(own);
  const std::unique_ptr<System> shifted = without_offsets(system);
  const Start own_start = shifted ? without_offsets(shifted->model(), start) : start;
  OrbitFamily family(shifted ? *shifted : system, request, &own_start);
  Branch branch = follow(family, observer);
  if (shifted) restore_offsets(shifted->model(), branch);
  if (!branch.points.empty()) return branch;
  branch.rethrow();
  throw NoResult(branch.shortfall);
}

Branch follow_orbits(System& system, const PointRecord& orbit, const Request& request) {
  OrbitFamily family(system, request, &orbit);
  return follow(family);
}

Branch follow_orbits(System& system, const Event& event, const Request& request) {
  OrbitFamily family(system, request, &event);
  return follow(family);
}

}  // namespace orbitau::core
