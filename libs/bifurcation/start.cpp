#include "bifurcation/start.hpp"

#include "analysis/first_orbit.hpp"
#include "bifurcation/endings.hpp"
#include "bifurcation/origin.hpp"
#include "orbit/orbit_solver.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr int most_scouting_steps = 3000;

/// A branch of which only the end matters.
class Scout {
 public:
  Scout(System& system, Collocation& collocation, int parameter, double target)
      : system_(system),
        collocation_(collocation),
        parameter_(parameter),
        target_(target),
        upwards_(target > system.parameter(parameter)),
        problem_({system, {parameter}, {range_between(system.parameter(parameter), target)}},
                 collocation, goal, newton_accuracy) {}

  PeriodicOrbit from(const HopfPoint& hopf) {
    return follow(start_at_hopf(problem_, hopf), {{}, {}, first_step_from_bifurcation, true},
                  most_scouting_steps);
  }

  PeriodicOrbit from(const PeriodicOrbit& orbit, int most_steps) {
    constexpr double bold_step = 0.24;  // the way is often short, and a failed step costs little
    return follow(start_at_orbit(problem_, orbit, upwards_ ? 1 : -1), {{}, {}, bold_step, false},
                  most_steps);
  }

 private:
  static constexpr MeshGoal goal{.degree = 5, .local_error = 1e-7};
  static constexpr double newton_accuracy = 1e-8;

  /// In a canard explosion the period grows by this factor, while the parameter covers less than
  /// this share of its way.
  static constexpr double explosive_growth = 2;
  static constexpr double standstill = 1e-5;

  /// A relaxation orbit attracts at once, and its sharp fronts make continuation creep. So it is
  /// followed by simulations, for as long as its period shows that it is still the same orbit.
  PeriodicOrbit hop_towards_target(PeriodicOrbit orbit) {
    constexpr int hops = 4;
    constexpr double same_orbit = 1.5;
    const double start = system_.parameter(parameter_);
    for (int hop = 1; hop <= hops; ++hop) {
      const double before = system_.parameter(parameter_);
      system_.set_parameter(parameter_, std::lerp(start, target_, static_cast<double>(hop) / hops));
      std::optional<PeriodicOrbit> next = orbit_by_simulation(system_, collocation_, orbit);
      if (!next || std::abs(std::log(next->period / orbit.period)) > std::log(same_orbit)) {
        system_.set_parameter(parameter_, before);
        break;
      }
      orbit = std::move(*next);
    }
    return orbit;
  }

  /// A canard takes hundreds of steps, and ends in the orbit that attracts just beside it.
  std::optional<PeriodicOrbit> leap(const PeriodicOrbit& canard, double value) {
    constexpr double beside = 100 * standstill;
    system_.set_parameter(parameter_, std::lerp(value, target_, beside));
    std::optional<PeriodicOrbit> beyond = orbit_by_simulation(system_, collocation_, canard);
    if (beyond && beyond->period > canard.period) {
      log::debug("leapt over a canard explosion, to the period {:.8g}", beyond->period);
      return hop_towards_target(std::move(*beyond));
    }
    system_.set_parameter(parameter_, value);
    return std::nullopt;
  }

  PeriodicOrbit follow(continuation::Point start, continuation::Options options, int most_steps) {
    constexpr double homoclinic_growth = 1e4;
    options.axes.resize(1);
    (upwards_ ? options.axes[0].upper : options.axes[0].lower) = target_;
    PeriodicOrbit orbit = problem_.space().orbit_of(start);
    const double first_period = orbit.period;
    continuation::Continuation run(problem_, std::move(start), options);
    RunawayWatch runaway;
    // Where the parameter last moved.
    double moved_to = system_.parameter(parameter_);
    double period_there = first_period;
    for (int step = 1; run.advance(); ++step) {
      orbit = problem_.space().orbit_of(run.point());
      if (run.point().unknowns.back() == target_) return orbit;
      const double value = run.point().unknowns.back();
      if (std::abs(value - moved_to) > standstill * std::abs(target_ - value)) {
        moved_to = value;
        period_there = orbit.period;
      } else if (may_leap_ && orbit.period > explosive_growth * period_there) {
        may_leap_ = false;
        if (std::optional<PeriodicOrbit> beyond = leap(orbit, value))
          return carry_orbit(system_, collocation_, *beyond, parameter_, target_,
                             most_steps - step);
      }
      if (step == most_steps) fail(formatted("was given up after {} steps", step), orbit.period);
      std::vector<Range> ranges(system_.states());
      for (int i = 0; i < count(ranges); ++i) ranges[i] = orbit.profile.rough_range(i);
      runaway.add(run.point().unknowns.back(), orbit.period, ranges);
      if (!runaway.verdict(system_, options.axes[0], false).empty())
        fail("runs off to infinity", orbit.period);
      if (orbit.period > homoclinic_growth * first_period)
        fail("seems to end in a homoclinic orbit", orbit.period);
      if (const std::optional<HopfPoint> hopf =
              hopf_ahead(problem_, run.point(), options.axes[0])) {
        system_.set_parameter(parameter_, hopf->value);
        fail("shrinks into an equilibrium", hopf->period());
      }
    }
    problem_.space().enter(run.point());
    fail(run.end() == continuation::End::closed ? "closes on itself"
                                                : formatted("stalls ({})", run.obstacle()),
         orbit.period);
  }

  [[noreturn]] void fail(std::string_view what, double period) {
    give_up("on the way to {} = {:.10g}, the branch {} at {}, with period {:.6g}",
            system_.model().parameters[parameter_].name, target_, what,
            system_.describe_parameter(parameter_), period);
  }

  System& system_;
  Collocation& collocation_;
  int parameter_;
  double target_;
  bool upwards_;
  bool may_leap_ = true;
  OrbitProblem problem_;
};

Solution solve_from_hopf(System& system, Analyzer& analyzer, const Start::NearHopf& near) {
  const double target = system.parameter(near.parameter);
  system.set_parameter(near.parameter, near.value);
  const HopfPoint hopf = find_hopf_point(system, near.parameter);
  log::debug("Hopf point at {}, period {:.10g}", system.describe_parameter(near.parameter),
             hopf.period());
  if (std::abs(hopf.value - target) <= 1e-12 * std::abs(target)) {
    give_up("{} is the Hopf point itself, where the orbit is still an equilibrium",
            system.describe_parameter(near.parameter));
  }
  const PeriodicOrbit orbit =
      Scout(system, analyzer.collocation(), near.parameter, target).from(hopf);
  return analyzer.analyze(rotated_to_fastest(system, orbit), {});
}

Solution solve_by_carrying(System& system, Analyzer& analyzer, const Start& start) {
  const Vector wanted = system.parameters();
  for (const auto& [index, value] : start.orbit_parameters) system.set_parameter(index, value);
  if (const std::string violation = system.violation(); !violation.empty())
    throw NoResult(violation);
  Analyzer rough(system, {.tolerance = 1e-4, .count = 1});
  PeriodicOrbit orbit = solve_from_orbit(system, rough, *start.orbit).orbit;
  for (const auto& [index, value] : start.orbit_parameters) {
    orbit = carry_orbit(system, analyzer.collocation(), orbit, index, wanted[index],
                        most_scouting_steps);
  }
  return analyzer.analyze(rotated_to_fastest(system, orbit), {});
}

}  // namespace

PeriodicOrbit carry_orbit(System& system, Collocation& collocation, const PeriodicOrbit& orbit,
                          int parameter, double target, int most_steps) {
  if (system.parameter(parameter) == target) return orbit;
  return Scout(system, collocation, parameter, target).from(orbit, most_steps);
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
