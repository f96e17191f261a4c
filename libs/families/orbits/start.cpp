#include "families/orbits/start.hpp"

#include "analysis/first_orbit.hpp"
#include "continuation/follow.hpp"
#include "families/equilibria/hopf_search.hpp"
#include "families/orbits/endings.hpp"
#include "families/orbits/orbit_record.hpp"
#include "families/orbits/origin.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr int most_carrying_steps = 3000;

/// A branch of which only the end matters. It has coarse meshes, and no multipliers.
class CarryingFamily final : public Family {
 public:
  using Origin = std::function<Departure(OrbitProblem&)>;

  /// It starts at the system's parameters.
  CarryingFamily(System& system, Collocation& collocation, int parameter, double target,
                 int most_steps, Origin origin)
      : Family({Solutions::orbits},
               {{towards(system, parameter, target)}, {.max_points = most_steps + 1}}),
        system_(system),
        parameter_(parameter),
        target_(target),
        origin_(std::move(origin)),
        problem_({system, {parameter}, {range_between(system.parameter(parameter), target)}},
                 collocation, goal, newton_accuracy) {}

  continuation::Problem& problem() override { return problem_; }

  Departure depart() override {
    Departure departure = origin_(problem_);
    departure.record = record(departure.point);
    moved_to_ = departure.record;
    return departure;
  }
  std::optional<Departure> depart_backwards(Departure /*first*/) override { return std::nullopt; }

  PointRecord record(const Point& point) override {
    orbit_ = problem_.space().orbit_of(point);
    PointRecord result{system_.parameters(), orbit_.period};
    for (int i = 0; i < system_.states(); ++i)
      result.ranges.push_back(orbit_.profile.rough_range(i));
    return result;
  }

  std::optional<Arrival> ending_at(const Point& point, const Branch& arm) override {
    constexpr double homoclinic_growth = 1e4;
    const PointRecord& last = arm.points.back();
    if (count(arm.points) == 1) return std::nullopt;
    if (leaps_over_canard(last)) return Arrival{{Stop::joined, ""}};
    const ParameterRange& x = course().axes[0];
    runaway_.add(last.parameters[parameter_], last);
    if (!runaway_.verdict(system_, x.within, false).empty())
      return Arrival{ending(Stop::unbounded, "runs off to infinity", last)};
    if (last.period > homoclinic_growth * arm.points[0].period)
      return Arrival{ending(Stop::max_period, "seems to end in a homoclinic orbit", last)};
    const std::optional<HopfPoint> hopf = hopf_ahead(problem_, point, x);
    if (!hopf) return std::nullopt;
    const PointRecord end{hopf->parameters, hopf->period()};
    return Arrival{ending(Stop::hopf, "shrinks into an equilibrium", end), end};
  }

  /// The orbit at the target. Throws NoResult if the branch does not get there.
  PointRecord carry() {
    const Branch branch = follow(*this);
    branch.rethrow();
    if (branch.points.empty()) throw NoResult(branch.shortfall);
    if (beyond_canard_) {
      return carry_orbit(system_, problem_.collocation(), *beyond_canard_, parameter_, target_,
                         course().limits.max_points - count(branch.points));
    }
    const auto& [stop, reason, was_asked_for] = branch.ends[1];
    const PointRecord& last = branch.points.back();
    if (stop == Stop::reached) return bare_record(last.parameters, std::move(orbit_));
    give_up(
        "on the way to {} = {:.10g}, {}, with period {:.6g}", course().axes[0].name, target_,
        was_asked_for
            ? ending(stop, formatted("was given up after {} steps", count(branch.points) - 1), last)
                  .reason
            : reason,
        last.period);
  }

 private:
  static constexpr MeshGoal goal{.degree = 5, .local_error = 1e-7};
  static constexpr double newton_accuracy = 1e-8;
  /// The parameter stands still while it covers less than this share of its way.
  static constexpr double standstill = 1e-5;

  static ParameterRange towards(System& system, int parameter, double target) {
    ParameterRange x = range_of(system, parameter);
    x.target = (target > system.parameter(parameter) ? x.within.max : x.within.min) = target;
    return x;
  }

  /// In a canard explosion the period doubles while the parameter stands still. That takes hundreds
  /// of steps, and ends in the orbit that attracts just beside it, so a simulation tries once.
  bool leaps_over_canard(const PointRecord& here) {
    constexpr double beside = 100 * standstill;
    const double value = here.parameters[parameter_];
    if (std::abs(value - moved_to_.parameters[parameter_]) > standstill * std::abs(target_ - value))
      moved_to_ = here;
    if (here.period <= 2 * moved_to_.period || std::exchange(has_tried_leap_, true)) return false;
    system_.move_to(here.parameters, parameter_, std::lerp(value, target_, beside));
    std::optional<PeriodicOrbit> beyond =
        orbit_by_simulation(system_, problem_.collocation(), orbit_);
    if (!beyond || beyond->period <= here.period) return false;
    log::debug("leapt over a canard explosion, to the period {:.8g}", beyond->period);
    beyond_canard_ = hop_towards_target(bare_record(system_.parameters(), std::move(*beyond)));
    return true;
  }

  /// A relaxation orbit attracts at once, and its sharp fronts make continuation creep. So it is
  /// followed by simulations, for as long as its period shows that it is still the same orbit.
  PointRecord hop_towards_target(PointRecord orbit) {
    constexpr int hops = 4;
    constexpr double same_orbit = 1.5;
    const double start = orbit.parameters[parameter_];
    for (int hop = 1; hop <= hops; ++hop) {
      system_.set_parameter(parameter_, std::lerp(start, target_, static_cast<double>(hop) / hops));
      std::optional<PeriodicOrbit> next =
          orbit_by_simulation(system_, problem_.collocation(), solution_of(orbit).orbit);
      if (!next || std::abs(std::log(next->period / orbit.period)) > std::log(same_orbit)) break;
      orbit = bare_record(system_.parameters(), std::move(*next));
    }
    return orbit;
  }

  System& system_;
  int parameter_;
  double target_;
  Origin origin_;
  OrbitProblem problem_;
  /// That of the last record.
  PeriodicOrbit orbit_;
  RunawayWatch runaway_;
  /// Where the parameter last moved.
  PointRecord moved_to_;
  bool has_tried_leap_ = false;
  std::optional<PointRecord> beyond_canard_;
};

Solution analyzed(System& system, Analyzer& analyzer, const PointRecord& orbit) {
  system.move_to(orbit.parameters);
  return analyzer.analyze(rotated_to_fastest(system, solution_of(orbit).orbit), {});
}

Solution solve_from_hopf(System& system, Analyzer& analyzer, const Start::NearHopf& near) {
  const double target = system.parameter(near.parameter);
  const HopfPoint hopf = find_hopf_point(system, near.parameter, near.value);
  system.move_to(hopf.parameters);
  if (std::abs(hopf.parameters[near.parameter] - target) <= 1e-12 * std::abs(target)) {
    give_up("{} is the Hopf point itself, where the orbit is still an equilibrium",
            system.describe_parameter(near.parameter));
  }
  CarryingFamily family(
      system, analyzer.collocation(), near.parameter, target, most_carrying_steps,
      [&hopf](OrbitProblem& problem) -> Departure {
        return {start_at_hopf(problem, hopf), {}, true, first_step_from_bifurcation};
      });
  return analyzed(system, analyzer, family.carry());
}

Solution solve_by_carrying(System& system, Analyzer& analyzer, const Start& start) {
  const Vector wanted = system.parameters();
  for (const auto& [index, value] : start.orbit_parameters) system.set_parameter(index, value);
  if (const std::string violation = system.violation(); !violation.empty())
    throw NoResult(violation);
  Analyzer rough(system, {.tolerance = 1e-4, .count = 1});
  PointRecord orbit = orbit_record(system, solve_from_orbit(system, rough, *start.orbit));
  for (const auto& [index, value] : start.orbit_parameters) {
    orbit = carry_orbit(system, analyzer.collocation(), orbit, index, wanted[index],
                        most_carrying_steps);
  }
  return analyzed(system, analyzer, orbit);
}

}  // namespace

PointRecord carry_orbit(System& system, Collocation& collocation, const PointRecord& orbit,
                        int parameter, double target, int most_steps) {
  constexpr double bold_step = 0.24;  // the way is often short, and a failed step costs little
  const double value = orbit.parameters[parameter];
  if (value == target) return orbit;
  system.move_to(orbit.parameters);
  const auto origin = [&](OrbitProblem& problem) -> Departure {
    return {start_at_orbit(problem, solution_of(orbit).orbit, target > value ? 1 : -1),
            {},
            false,
            bold_step};
  };
  return CarryingFamily(system, collocation, parameter, target, std::max(most_steps, 1), origin)
      .carry();
}

Solution solve(System& system, Analyzer& analyzer, const Start& start) {
  if (start.hopf) return solve_from_hopf(system, analyzer, *start.hopf);
  if (!start.orbit) return solve_from_history(system, analyzer);
  try {
    return solve_from_orbit(system, analyzer, *start.orbit);
  } catch (const NoResult& failure) {
    const auto differs = [&system](const auto& entry) {
      return system.parameter(entry.first) != entry.second;
    };
    if (std::ranges::none_of(start.orbit_parameters, differs)) throw;
    log::debug("{}; carrying it over from its own parameters", failure.what());
    return solve_by_carrying(system, analyzer, start);
  }
}

}  // namespace orbitau::core
