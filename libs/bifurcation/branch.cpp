#include "bifurcation/branch.hpp"

#include <utility>

#include "bifurcation/endings.hpp"
#include "bifurcation/follower.hpp"
#include "bifurcation/origin.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr int usual_most_points = 2000;

Accuracy for_detection(Accuracy accuracy) {
  constexpr int fewest_multipliers = 4;
  accuracy.count = std::max(accuracy.count, fewest_multipliers);
  return accuracy;
}

class BranchRun {
 public:
  BranchRun(System& system, const BranchOptions& options)
      : system_(system),
        options_(options),
        analyzer_(system, for_detection(options.accuracy)),
        switches_left_(options.switches) {
    branch_.parameter = options.parameter;
  }

  Branch run() {
    begin();
    try {
      while (!should_stop() && step()) {
      }
    } catch (const Interrupted&) {
      system_.set_parameter(options_.parameter, branch_.points.back().value);
      stop(Stop::interrupted, formatted("interrupted at {}", place()));
    } catch (const std::runtime_error& failure) {  // a limit or an overflow: keep what there is
      stop(Stop::stalled, failure.what());
    }
    if (branch_.stop == Stop::stalled || branch_.stop == Stop::interrupted ||
        (branch_.stop == Stop::max_points && options_.max_points == 0)) {
      branch_.shortfall = branch_.reason;
    }
    return std::move(branch_);
  }

 private:
  /// Predict, correct, assess, detect. Returns whether the branch goes on.
  bool step() {
    if (const std::optional<HopfPoint> hopf = follower_->hopf_ahead()) return end_at(*hopf);
    std::optional<Station> next = follower_->propose(analyzer_.goal());
    if (!next) {
      return stop(Stop::stalled,
                  formatted("the branch stalled at {}: {}", place(), follower_->obstacle()));
    }
    Solution solution = assess(*next);
    Probe probe{1, std::move(*next), solution.discretization, std::move(solution.spectrum)};
    if (follower_->is_leaving()) {
      if (!is_just_past_origin(probe.spectrum)) return true;
      if (start_hopf_)
        branch_.events[0].criticality =
            criticality(*start_hopf_, probe.station.value - start_hopf_->value);
      start_hopf_.reset();
    } else {
      const bool closes = shorten_if_closed(probe, solution);
      const Detour detour = detect(probe);
      if (detour != Detour::none) return detour == Detour::switched;
      if (closes) {
        accept(std::move(probe), std::move(solution));
        return stop(Stop::closed, formatted("the branch closed on itself at {}", place()));
      }
    }
    accept(std::move(probe), std::move(solution));
    return true;
  }

  void begin() {
    const int parameter = options_.parameter;
    const Course course{
        parameter, options_.target, options_.max_step,
        options_.accuracy.fixed() ? 1e-10 : std::min(1e-9, 1e-3 * options_.accuracy.tolerance),
        options_.max_period};
    const std::optional<Start::NearHopf>& near = options_.start.hopf;
    if (near && near->parameter == parameter) {
      system_.set_parameter(parameter, near->value);
      start_hopf_ = find_hopf_point(system_, parameter);
      follower_.emplace(system_, analyzer_.collocation(), course);
      follower_->start_at(*start_hopf_, analyzer_.goal());
      origin_unstable_ = add_hopf_point(*start_hopf_, "");
      if (is_multiple_hopf_point(branch_.points.back().solution.spectrum)) {
        log::warn(
            "several pairs of roots cross at {}, as in a symmetric model, so several branches may "
            "start there; if this one stalls, start from a simulated orbit",
            place());
      }
    } else {
      Solution solution = solve(system_, analyzer_, options_.start);
      follower_.emplace(system_, analyzer_.collocation(), course);
      follower_->start_at(solution.orbit);
      home_ = follower_->here();
      current_ = Probe{1, follower_->here(), solution.discretization, solution.spectrum};
      add_point(std::move(solution));
    }
    finder_.emplace(system_, analyzer_, follower_->metric(), parameter);
  }

  Solution assess(Station& station) {
    // Near a fold, the orbit at a fixed parameter is far more sensitive than the branch is.
    const bool steep =
        std::abs(station.tangent.parameter) < 0.02 * follower_->metric().parameter_scale();
    std::optional<Freedom> freedom;
    if (steep && station.value != options_.target && !options_.accuracy.fixed())
      freedom = follower_->metric().across(station.tangent);
    // The last point deserves a mesh that is adapted to itself, not to the point before it.
    const bool last = station.value == options_.target && options_.accuracy.fixed() && !steep;
    Solution solution = analyzer_.analyze(
        station.orbit, {.solved = !last, .freedom = freedom ? &*freedom : nullptr});
    station.resample(solution.orbit.profile.mesh(), solution.orbit.profile.degree());
    station.orbit = solution.orbit;
    station.value = system_.parameter(options_.parameter);
    return solution;
  }

  /// Nothing is detected on the first step from a bifurcation, so that step has to be too short to
  /// hide anything. If it is not, it is shortened.
  bool is_just_past_origin(const Spectrum& spectrum) {
    constexpr int most_retries = 4;
    const Critical critical = find_critical(spectrum);
    const bool near = critical.other_unstable == origin_unstable_ && critical.distance < 0.3;
    if (near || ++origin_retries_ > most_retries) return true;
    follower_->scale_step(0.15);
    return false;
  }

  enum class Detour { none, switched, ended };

  Detour detect(const Probe& probe) {
    for (Crossing& crossing :
         finder_->between(previous_ ? &*previous_ : nullptr, *current_, probe)) {
      system_.set_parameter(options_.parameter, crossing.probe.station.value);
      const bool halves =
          crossing.passes_one() && repetitions(system_, crossing.probe.station.orbit,
                                               follower_->metric().state_scales(), 1e-3) == 2;
      if (halves) crossing.type = EventType::period_doubling;
      const bool switches =
          crossing.type == EventType::period_doubling && switches_left_ > 0 && !halves;
      add_event(crossing);
      if (halves) {
        stop(Stop::closed, formatted("the doubled branch rejoined the simple one at {}", place()));
        return Detour::ended;
      }
      if (!switches) continue;
      switch_at(crossing.probe);
      return Detour::switched;
    }
    return Detour::none;
  }

  void switch_at(const Probe& doubling) {
    follower_->branch_off(doubled_station(system_, doubling));
    analyzer_.double_the_mesh();
    origin_unstable_ = find_critical(squared(doubling.spectrum)).other_unstable;
    origin_retries_ = 0;
    --switches_left_;
    previous_.reset();
    current_.reset();
    home_.reset();
    homoclinic_.restart_at(count(branch_.points));
  }

  /// If the step passes the first orbit again, it is made to end there.
  bool shorten_if_closed(Probe& probe, Solution& solution) {
    const Station& from = current_->station;
    if (!home_ || count(branch_.points) < 4) return false;
    const double heading = home_->tangent.parameter;
    if (!((from.value - home_->value) * heading < 0 &&
          (probe.station.value - home_->value) * heading >= 0))
      return false;
    Segment segment(system_, analyzer_, follower_->metric(), options_.parameter, *current_, probe);
    std::optional<Probe> back =
        segment.probe((home_->value - from.value) / (probe.station.value - from.value));
    system_.set_parameter(options_.parameter, home_->value);
    if (!back || !analyzer_.collocation().correct(back->station.orbit, {})) return false;
    const PeriodicOrbit& orbit = back->station.orbit;
    if (!is_same_orbit(system_, orbit, home_->orbit)) return false;
    probe.station.orbit = orbit;
    probe.station.value = home_->value;
    probe.station.tangent.parameter = heading;
    solution = assess(probe.station);
    probe.discretization = solution.discretization;
    probe.spectrum = std::move(solution.spectrum);
    return true;
  }

  void accept(Probe probe, Solution solution) {
    follower_->accept(probe.station);
    probe.spectrum.eigenvectors.clear();
    solution.spectrum = probe.spectrum;
    previous_ = std::exchange(current_, std::move(probe));
    add_point(std::move(solution));
  }

  BranchPoint point_of(Solution solution) {
    solution.spectrum.eigenvectors.clear();
    return {solution.parameters[options_.parameter], summarize(solution.orbit),
            std::move(solution)};
  }

  void add_point(Solution solution) {
    if (!solution.shortfall.empty() && branch_.shortfall.empty()) {
      branch_.shortfall = formatted("first at {}, {}", place(), solution.shortfall);
    }
    // The orbit before a Hopf point stays, as the last one that is a true orbit.
    if (!options_.keep_orbits && !branch_.points.empty() &&
        (system_.forced() || !is_constant(solution.orbit))) {
      branch_.points.back().solution.orbit.profile = {};
    }
    branch_.points.push_back(point_of(std::move(solution)));
    report_unexplained_change();
  }

  /// Where multipliers are too uncertain to follow, the stability may change without an event.
  void report_unexplained_change() {
    const BranchPoint& last = branch_.points.back();
    if (last.solution.verdict.stability == Stability::undecided) return;
    const int earlier = std::exchange(last_decided_, count(branch_.points) - 1);
    if (earlier < 0 || (!branch_.events.empty() && branch_.events.back().after > earlier)) return;
    const BranchPoint& before = branch_.points[earlier];
    if (before.solution.verdict.stability == last.solution.verdict.stability) return;
    log::warn(
        "the stability changes between the points at {:.10g} and at {:.10g}, but the multipliers "
        "there are too uncertain to locate the bifurcation",
        before.value, last.value);
  }

  void add_event(const Crossing& crossing) {
    Solution solution{system_.parameters(),
                      crossing.probe.station.orbit,
                      not_a_number,
                      crossing.probe.discretization,
                      crossing.probe.spectrum,
                      {},
                      {}};
    // The critical multipliers are on the circle by construction, whatever their last digits say.
    Spectrum blurred = solution.spectrum;
    for (Multiplier& multiplier : blurred.multipliers)
      multiplier.error = std::fmax(1e-5, 10 * blurred.trivial_error);
    solution.verdict = judge(blurred);
    if (!crossing.located)
      log::warn("the {} near {} could only be bracketed", name_of(crossing.type), place());
    branch_.events.push_back(
        {crossing.type, count(branch_.points), point_of(std::move(solution)), ""});
  }

  /// Returns the number of its unstable multipliers.
  int add_hopf_point(const HopfPoint& hopf, std::string kind) {
    system_.set_parameter(options_.parameter, hopf.value);
    Analyzer own(system_, analyzer_.accuracy());
    Solution solution =
        own.analyze(PeriodicOrbit::constant(hopf.state, hopf.period(), Mesh(), 1), {});
    const int unstable = find_critical(solution.spectrum).other_unstable;
    solution.verdict = {unstable > 0 ? Stability::unstable : Stability::undecided, unstable, ""};
    add_point(std::move(solution));
    branch_.events.push_back(
        {EventType::hopf, count(branch_.points) - 1, branch_.points.back(), std::move(kind)});
    return unstable;
  }

  bool end_at(const HopfPoint& hopf) {
    add_hopf_point(hopf, criticality(hopf, follower_->here().value - hopf.value));
    return stop(Stop::hopf, formatted("the branch shrank into a Hopf point at {}", place()));
  }

  bool should_stop() {
    const Station& here = follower_->here();
    const int most_points = options_.max_points > 0 ? options_.max_points : usual_most_points;
    system_.set_parameter(options_.parameter, here.value);
    if (here.value == options_.target)
      return !stop(Stop::reached, formatted("reached {}", place()));
    if (options_.on_point && !options_.on_point(branch_))
      return !stop(Stop::interrupted, formatted("interrupted at {}", place()));
    if (is_lost(branch_.points))
      return !stop(Stop::stalled, formatted("the branch was given up at {}: {}", place(),
                                            branch_.points.back().solution.shortfall));
    if (count(branch_.points) >= most_points) {
      return !stop(Stop::max_points,
                   formatted("stopped at {}, at the most points allowed ({}; see --max-points)",
                             place(), most_points));
    }
    const bool homoclinic =
        options_.max_period == 0 && !system_.forced() &&
        homoclinic_.sees_approach(branch_.points, follower_->metric().parameter_scale());
    if (homoclinic || (options_.max_period > 0 && here.orbit.period >= options_.max_period)) {
      return !stop(Stop::max_period,
                   formatted("the period has grown to {:.6g} at {}{}", here.orbit.period, place(),
                             homoclinic ? ", as it does towards a homoclinic orbit" : ""));
    }
    return false;
  }

  bool stop(Stop why, std::string reason) {
    branch_.stop = why;
    branch_.reason = std::move(reason);
    return false;
  }

  std::string place() { return system_.describe_parameter(options_.parameter); }

  System& system_;
  const BranchOptions& options_;
  Analyzer analyzer_;
  std::optional<Follower> follower_;
  std::optional<EventFinder> finder_;
  Branch branch_;
  std::optional<Probe> previous_, current_;
  /// The first orbit, to which a closed branch returns.
  std::optional<Station> home_;
  std::optional<HopfPoint> start_hopf_;
  int origin_unstable_ = 0;
  int origin_retries_ = 0;
  int switches_left_;
  int last_decided_ = -1;
  HomoclinicWatch homoclinic_;
};

}  // namespace

OrbitSummary summarize(const PeriodicOrbit& orbit) {
  OrbitSummary summary{
      orbit.profile.pieces(), orbit.profile.degree(), orbit.profile.mesh().ratio(), {}};
  for (int i = 0; i < orbit.profile.states(); ++i) summary.ranges.push_back(orbit.profile.range(i));
  return summary;
}

Branch follow_branch(System& system, const BranchOptions& options) {
  if (!std::isfinite(options.target)) refuse("the target of a branch has to be a finite number");
  if (!(options.max_step >= 0 && options.max_period >= 0) || options.max_points < 0 ||
      options.switches < 0) {
    refuse("the limits of a branch cannot be negative");
  }
  limits::require(options.max_points, limits::branch_points, "the number of points");
  const double start = system.parameter(options.parameter);
  system.set_parameter(options.parameter, options.target);
  const std::string violation = system.violation().empty() ? system.period_violation() : "";
  if (!violation.empty())
    refuse("at {}: {}", system.describe_parameter(options.parameter), violation);
  system.set_parameter(options.parameter, start);
  return BranchRun(system, options).run();
}

}  // namespace orbitau::core
