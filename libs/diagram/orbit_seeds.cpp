#include "diagram/orbit_seeds.hpp"

#include "analysis/first_orbit.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// The orbit at the event is still simple, or symmetric, and Newton's method keeps it so. The
/// parameter is moved a little, where that method is regular.
PeriodicOrbit beside_on_trunk(System& system, const Event& event, const BranchOptions& options) {
  const double shift = 2e-3 * options.within.width();
  const double value = event.point.value;
  system.set_parameter(options.parameter,
                       value + (value + shift < options.within.max ? shift : -shift));
  const PeriodicOrbit& orbit = event.point.solution.orbit;
  Analyzer analyzer(system, options.accuracy);
  return solve_from_orbit(system, analyzer,
                          event.type == EventType::period_doubling ? first_part(orbit, 2) : orbit)
      .orbit;
}

bool is_back_at_start(const Branch& arm, const OrbitSeed& seed) {
  if (arm.stop == Stop::closed) return true;
  return arm.stop == Stop::joined && seed.kind == OrbitSeed::Kind::fork && !arm.events.empty() &&
         !arm.events.back().from_side;
}

}  // namespace

std::vector<Branch> follow_arms(System& system, const OrbitSeed& seed,
                                const BranchOptions& options) {
  Origin origin = seed.origin;
  system.set_parameter(options.parameter, seed.site.value);
  if (seed.kind == OrbitSeed::Kind::trunk)
    origin = FromOrbit{beside_on_trunk(system, std::get<FromEvent>(seed.origin).event, options)};
  const double start = system.parameter(options.parameter);
  std::vector<Branch> arms;
  arms.push_back(follow_branch(system, options, origin));
  if (is_back_at_start(arms[0], seed)) return arms;
  if (auto* orbit = std::get_if<FromOrbit>(&origin)) {
    orbit->direction = -1;
  } else if (auto* fork = std::get_if<FromEvent>(&origin);
             fork != nullptr && fork->event.type == EventType::branch_point) {
    fork->side = -1;
  } else {
    return arms;
  }
  const auto lose_second_arm = [&](Stop stop, const std::string& why) {
    const std::string reason = formatted("the other way from {}: {}", seed.name, why);
    arms.push_back({options.parameter, {arms[0].points[0]}, {}, stop, reason, reason});
  };
  try {
    system.set_parameter(options.parameter, start);
    arms.push_back(follow_branch(system, options, origin));
  } catch (const Interrupted& interrupt) {
    lose_second_arm(Stop::interrupted, interrupt.what());
  } catch (const std::runtime_error& failure) {
    lose_second_arm(Stop::stalled, failure.what());
  }
  return arms;
}

OrbitBranch joined(std::vector<Branch> arms, const OrbitSeed& seed) {
  Branch& forward = arms[0];
  const Ending last{forward.stop, forward.reason};
  const Ending birth{seed.kind == OrbitSeed::Kind::hopf ? Stop::hopf : Stop::joined,
                     "the branch starts from " + seed.name};
  OrbitBranch branch{
      seed.parent, {}, {}, {last.stop == Stop::closed ? last : birth, last}, forward.shortfall};
  if (arms.size() > 1) {
    Branch& backward = arms[1];
    branch.ends[0] = {backward.stop, backward.reason};
    if (branch.shortfall.empty()) branch.shortfall = backward.shortfall;
    const int size = count(backward.points);
    std::move(backward.points.rbegin(), backward.points.rend() - 1,
              std::back_inserter(branch.points));
    std::move(backward.events.rbegin(), backward.events.rend(), std::back_inserter(branch.events));
    for (Event& event : branch.events)
      event.after = size - event.after - (event.type == EventType::hopf ? 1 : 0);
  }
  for (Event& event : forward.events) event.after += count(branch.points);
  std::ranges::move(forward.points, std::back_inserter(branch.points));
  std::ranges::move(forward.events, std::back_inserter(branch.events));
  return branch;
}

}  // namespace orbitau::core
