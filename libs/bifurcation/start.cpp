#include "bifurcation/start.hpp"

#include "analysis/first_orbit.hpp"
#include "bifurcation/follower.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr int most_scouting_steps = 3000;

Course scouting_course(int parameter, double target) {
  return {.parameter = parameter, .target = target, .largest_step = infinity, .accuracy = 1e-8};
}

Solution solve_from_hopf(System& system, Analyzer& analyzer, const Start::NearHopf& near) {
  const Course course = scouting_course(near.parameter, system.parameter(near.parameter));
  system.set_parameter(near.parameter, near.value);
  const HopfPoint hopf = find_hopf_point(system, near.parameter);
  log::debug("Hopf point at {}, period {:.10g}", system.describe_parameter(near.parameter),
             hopf.period());
  if (std::abs(hopf.value - course.target) <= 1e-12 * std::abs(course.target)) {
    give_up("{} is the Hopf point itself, where the orbit is still an equilibrium",
            system.describe_parameter(near.parameter));
  }
  Follower follower(system, analyzer.collocation(), course);
  follower.start_at(hopf, scouting_goal);
  const PeriodicOrbit orbit = follow_to_target(system, follower, course, most_scouting_steps);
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
  const Course course = scouting_course(parameter, target);
  Follower follower(system, collocation, course);
  follower.start_at(orbit);
  follower.scale_step(8);  // the way is often short, and a step that is too long costs little
  return follow_to_target(system, follower, course, most_steps);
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
