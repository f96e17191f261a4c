#include "bifurcation/branch.hpp"

#include <utility>

#include "bifurcation/classification.hpp"
#include "bifurcation/endings.hpp"
#include "bifurcation/origin.hpp"
#include "continuation/location.hpp"
#include "equilibrium/centers.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr int usual_most_points = 2000;
/// Across the parameter's range.
constexpr double fewest_points = 25;

Accuracy for_detection(Accuracy accuracy) {
  constexpr int fewest_multipliers = 4;
  accuracy.count = std::max(accuracy.count, fewest_multipliers);
  return accuracy;
}

class BranchRun {
 public:
  BranchRun(System& system, const BranchOptions& options, bool has_target)
      : system_(system),
        options_(options),
        parameter_(options.parameter),
        has_target_(has_target),
        analyzer_(system, for_detection(options.accuracy)),
        switches_left_(has_target ? options.switches : 0) {
    branch_.parameter = parameter_;
  }

  Branch from_start() {
    const std::optional<Start::NearHopf>& near = options_.start.hopf;
    if (near && near->parameter == parameter_) {
      system_.set_parameter(parameter_, near->value);
      return from(find_hopf_point(system_, parameter_));
    }
    Solution solution = solve(system_, analyzer_, options_.start);
    return from(std::move(solution), options_.target >= system_.parameter(parameter_) ? 1 : -1);
  }

  Branch from(const HopfPoint& hopf) {
    system_.set_parameter(parameter_, hopf.value);
    set_course();
    continuation::Point origin = start_at_hopf(*problem_, hopf);
    add_hopf_point(hopf);
    if (hopf.multiplicity > 1) {
      log::warn(
          "several pairs of roots cross at {}, as in a symmetric model, so several branches may "
          "start there; if this one stalls, start from a simulated orbit",
          place());
    }
    problem_->assess_by(origin, branch_.points.back().solution);
    launch(std::move(origin), true);
    return run();
  }

  Branch from(const FromOrbit& origin) {
    return from(analyzer_.analyze(origin.orbit, {}), origin.direction);
  }

  Branch from(const FromEvent& origin) {
    system_.set_parameter(parameter_, origin.event.point.value);
    const PeriodicOrbit& orbit = origin.event.point.solution.orbit;
    if (origin.event.from_side && origin.event.type == EventType::period_doubling)
      return from(FromOrbit{first_part(orbit, 2), origin.side});
    keep_up_with(orbit, analyzer_);
    set_course();
    branch_off(origin.event, origin.side);
    Solution first = evaluation_of(run_->point()).solution;
    first.verdict = origin.event.point.solution.verdict;
    add_point(std::move(first));
    fork_ = origin.event;
    return run();
  }

 private:
  Branch from(Solution solution, int direction) {
    set_course();
    continuation::Point start = start_at_orbit(*problem_, solution.orbit, direction);
    problem_->assess_by(start, solution);
    problem_->accept(start);
    add_point(std::move(solution));
    launch(std::move(start), false);
    return run();
  }

  /// From the system's present value.
  void set_course() {
    const double value = system_.parameter(parameter_);
    axis_ = {options_.within.min, options_.within.max, options_.at, infinity};
    if (value < axis_.lower || value > axis_.upper) {
      refuse("the branch starts at {}, outside its range {:g}:{:g}", place(), axis_.lower,
             axis_.upper);
    }
    const double target = options_.target;
    if (has_target_ && target >= value) axis_.upper = std::min(axis_.upper, target);
    if (has_target_ && target < value) axis_.lower = std::max(axis_.lower, target);
    make_problem(has_target_ ? range_between(value, std::clamp(target, axis_.lower, axis_.upper))
                             : options_.within.width());
  }

  void make_problem(double range) {
    Vector levels = axis_.marks;
    levels.insert(levels.end(), {axis_.lower, axis_.upper});
    run_.reset();
    problem_.emplace(OrbitSpace(system_, {parameter_}, {range}), analyzer_, std::move(levels));
    problem_->limit_period(options_.max_period);
  }

  /// Starts the engine. Its first point is the branch's last, or an event after that.
  void launch(continuation::Point start, bool from_bifurcation) {
    const Accuracy& accuracy = analyzer_.accuracy();
    continuation::Options options{{axis_}, {accuracy.tolerance, !accuracy.fixed()}};
    if (from_bifurcation) {
      problem_->mark_as_origin(start);
      options.first_step = first_step_from_bifurcation;
      options.from_bifurcation = true;
    }
    points_before_ = std::max(0, count(branch_.points) - 1);
    is_at_origin_ = from_bifurcation;
    homoclinic_ = {};
    runaway_ = {};
    run_.emplace(*problem_, std::move(start), std::move(options));
  }

  void branch_off(const Event& event, int side) {
    continuation::Point origin;
    if (event.type == EventType::period_doubling) {
      origin = start_at_doubling(*problem_, analyzer_, event.point.solution);
      cover_first_step(*problem_, origin);
      analyzer_.double_the_mesh();
    } else {
      origin = start_at_branch_point(*problem_, event.point.solution, event.tangent, side);
    }
    problem_->evaluate(origin);
    launch(std::move(origin), true);
  }

  Branch run() {
    std::optional<Ending> end;
    try {
      while (!(end = ending()) && !(end = step())) {
      }
    } catch (const Interrupted&) {
      end = {Stop::interrupted, "interrupted at " + last_place()};
    } catch (const std::runtime_error& failure) {  // a limit: keep what there is
      end = unless_unbounded({Stop::stalled, failure.what()});
    }
    system_.set_parameter(parameter_, branch_.points.back().value);
    branch_.stop = end->stop;
    branch_.reason = end->reason;
    if (end->falls_short() && !(end->stop == Stop::max_points && options_.max_points > 0))
      branch_.shortfall = end->reason;
    return std::move(branch_);
  }

  /// Returns the ending, if the step has met one.
  std::optional<Ending> step() {
    if (const std::optional<HopfPoint> hopf =
            is_at_origin_ ? std::nullopt : hopf_ahead(*problem_, run_->point(), axis_)) {
      add_hopf_point(*hopf);
      return {{Stop::hopf, "the branch shrank into a Hopf point at " + place()}};
    }
    run_->axis(0).largest_change =
        options_.max_step > 0 ? options_.max_step : problem_->space().range(0) / fewest_points;
    if (!run_->advance()) return std::nullopt;
    is_at_origin_ = false;
    for (const continuation::Event& zero : run_->events()) {
      for (Event& event : classify(*problem_, analyzer_, zero)) {
        event.after += points_before_;
        add_event(event, zero);
        if (std::optional<Ending> end = ending_at(event)) return end;
        if (event.type != EventType::period_doubling || switches_left_ == 0) continue;
        --switches_left_;
        make_problem(problem_->space().range(0));
        branch_off(event, 1);
        return std::nullopt;
      }
    }
    const Solution& solution = evaluation_of(run_->point()).solution;
    if (!solution.shortfall.empty()) {
      if (const Ending end = unless_unbounded({}); end.stop == Stop::unbounded) return end;
    }
    add_point(solution);
    const BranchPoint& last = branch_.points.back();
    runaway_.add(last.value, last.solution.orbit.period, last.summary.ranges);
    return std::nullopt;
  }

  std::optional<Ending> ending_at(const Event& event) {
    if (event.from_side && event.type == EventType::period_doubling) {
      return {{has_target_ ? Stop::closed : Stop::joined,
               "the doubled branch rejoined the simple one at " + place()}};
    }
    if (has_target_ || event.type != EventType::branch_point) return std::nullopt;
    if (event.from_side) return {{Stop::joined, "the branch ends on another one at " + place()}};
    if (fork_ &&
        std::abs(event.point.value - fork_->point.value) <=
            event.error + fork_->error + options_.accuracy.tolerance * problem_->space().range(0) &&
        is_same_orbit(system_, event.point.solution.orbit, fork_->point.solution.orbit))
      return {{Stop::joined, "the branch is back at its start at " + place()}};
    return std::nullopt;
  }

  /// Whether the branch ends at its last point.
  std::optional<Ending> ending() {
    using continuation::End;
    const BranchPoint& last = branch_.points.back();
    const double period = last.solution.orbit.period;
    if (has_target_ && last.value == options_.target)
      return {{Stop::reached, "reached " + last_place()}};
    if (run_->end() == End::edge)
      return {{Stop::range, "the branch leaves its range at " + last_place()}};
    if (run_->end() == End::closed)
      return {{Stop::closed, "the branch closed on itself at " + last_place()}};
    if (run_->end() == End::stalled) {
      return unless_unbounded({Stop::stalled, formatted("the branch stalled at {}: {}",
                                                        last_place(), run_->obstacle())});
    }
    if (options_.on_point && !options_.on_point(branch_))
      return {{Stop::interrupted, "interrupted at " + last_place()}};
    if (is_lost(branch_.points)) {
      return {{Stop::stalled, formatted("the branch was given up at {}: {}", last_place(),
                                        last.solution.shortfall)}};
    }
    const int most_points = options_.max_points > 0 ? options_.max_points : usual_most_points;
    if (count(branch_.points) >= most_points) {
      return {{Stop::max_points,
               formatted("stopped at {}, at the most points allowed ({}; see --max-points)",
                         last_place(), most_points)}};
    }
    if (is_at_origin_) return std::nullopt;
    const bool homoclinic = options_.max_period == 0 && !system_.forced() &&
                            homoclinic_.sees_approach({last.value}, {problem_->space().range(0)},
                                                      period, last.summary.ranges);
    if (homoclinic || (options_.max_period > 0 && period >= options_.max_period)) {
      return {{Stop::max_period,
               formatted("the period has grown to {:.6g} at {}{}", period, last_place(),
                         homoclinic ? ", as it does towards a homoclinic orbit" : "")}};
    }
    const std::string runaway =
        options_.max_period > 0 ? "" : runaway_.verdict(system_, axis_, false);
    if (!runaway.empty()) return unbounded(runaway);
    return std::nullopt;
  }

  Ending unbounded(const std::string& how) {
    return {Stop::unbounded, formatted("at {}, {}", last_place(), how)};
  }

  Ending unless_unbounded(Ending failure) {
    const std::string runaway = runaway_.verdict(system_, axis_, true);
    return runaway.empty() ? std::move(failure) : unbounded(runaway);
  }

  void fall_short(const std::string& why) {
    if (branch_.shortfall.empty()) branch_.shortfall = why;
  }

  void add_point(Solution solution) {
    // The orbit before a Hopf point stays, as the last one that is a true orbit.
    if (!options_.keep_orbits && !branch_.points.empty() &&
        (system_.forced() || !is_constant(solution.orbit))) {
      branch_.points.back().solution.orbit.profile = {};
    }
    branch_.points.push_back(branch_point_of(system_, std::move(solution), parameter_));
    const std::string& shortfall = branch_.points.back().solution.shortfall;
    if (!shortfall.empty()) fall_short(formatted("first at {}, {}", last_place(), shortfall));
  }

  /// It leaves the system at the event.
  void add_event(const Event& event, const continuation::Event& zero) {
    const Accuracy& accuracy = analyzer_.accuracy();
    system_.set_parameter(parameter_, event.point.value);
    if (!accuracy.fixed() &&
        continuation::excess_of(*problem_, zero.point, zero.errors, accuracy.tolerance) > 1) {
      fall_short(formatted("the {} at {} could only be located to {:.1e}", kind_of(event.type).name,
                           place(), event.error));
    }
    std::vector<Event>& events = branch_.events;
    events.insert(std::ranges::upper_bound(events, event.after, {}, &Event::after), event);
  }

  void add_hopf_point(const HopfPoint& hopf) {
    system_.set_parameter(parameter_, hopf.value);
    const std::unique_ptr<System> unbound =
        hopf.stationary ? without_level(system_, hopf.stationary) : nullptr;
    Analyzer own(unbound ? *unbound : system_, analyzer_.accuracy());
    Solution solution = own.analyze(steady_orbit(system_, hopf.state, hopf.period()), {});
    solution.verdict = {hopf.unstable > 0 ? Stability::unstable : Stability::undecided,
                        hopf.unstable, ""};
    add_point(std::move(solution));
    branch_.events.push_back({EventType::hopf, count(branch_.points) - 1, branch_.points.back(),
                              hopf.criticality, hopf.error});
  }

  std::string place() { return system_.describe_parameter(parameter_); }
  std::string last_place() {
    system_.set_parameter(parameter_, branch_.points.back().value);
    return place();
  }

  System& system_;
  const BranchOptions& options_;
  int parameter_;
  bool has_target_;
  Analyzer analyzer_;
  continuation::Axis axis_;
  std::optional<OrbitBranchProblem> problem_;
  std::optional<continuation::Continuation> run_;
  Branch branch_;
  /// The bifurcation of another branch at which this one started.
  std::optional<Event> fork_;
  /// The branch's points before the engine's first.
  int points_before_ = 0;
  bool is_at_origin_ = false;
  int switches_left_;
  HomoclinicWatch homoclinic_;
  RunawayWatch runaway_;
};

void validate(const BranchOptions& options) {
  if (!(options.max_step >= 0 && options.max_period >= 0) || options.max_points < 0 ||
      options.switches < 0) {
    refuse("the limits of a branch cannot be negative");
  }
  limits::require(options.max_points, limits::branch_points, "the number of points");
  if (!(options.within.min < options.within.max))
    refuse("the range {:g}:{:g} is empty", options.within.min, options.within.max);
  if (!all_finite(options.at)) refuse("the values for points of a branch have to be finite");
}

}  // namespace

Branch follow_branch(System& system, const BranchOptions& options) {
  if (!std::isfinite(options.target)) refuse("the target of a branch has to be a finite number");
  validate(options);
  const double start = system.parameter(options.parameter);
  system.set_parameter(options.parameter, options.target);
  const std::string violation = system.violation().empty() ? system.period_violation() : "";
  if (!violation.empty())
    refuse("at {}: {}", system.describe_parameter(options.parameter), violation);
  system.set_parameter(options.parameter, start);
  return BranchRun(system, options, true).from_start();
}

Branch follow_branch(System& system, const BranchOptions& options, const Origin& origin) {
  validate(options);
  if (!std::isfinite(options.within.width())) refuse("a branch without a target needs a range");
  BranchRun run(system, options, false);
  return std::visit([&run](const auto& from) { return run.from(from); }, origin);
}

}  // namespace orbitau::core
