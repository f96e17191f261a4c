#include "diagram/seeds.hpp"

#include "families/equilibria/equilibrium_branch.hpp"
#include "families/equilibrium_curves/equilibrium_curve.hpp"
#include "families/orbit_curves/orbit_curve.hpp"
#include "families/orbits/orbit_branch.hpp"
#include "support/format.hpp"

namespace orbitau::core {

std::string short_place(const Request& request, const PointRecord& record) {
  const ParameterRange& x = request.axes[0];
  return formatted("{} = {:.8g}", x.name, record.parameters[x.parameter]);
}

std::vector<Seed> seeds_at(const Event& event, const Seed& grown_from, int branch,
                           const Request& request) {
  const Solutions solutions = grown_from.kind.solutions;
  const bool of_orbits = solutions == Solutions::orbits;
  std::vector<Seed> seeds;
  const auto add = [&](Seed::Role role, BranchKind kind) {
    seeds.push_back(
        {role, kind, event,
         formatted("the {} at {}", kind_of(event.type).title, short_place(request, event.point)),
         branch, grown_from.generation + (of_orbits && role == Seed::Role::fork ? 1 : 0),
         grown_from.is_from_audit});
  };
  // The Hopf point of a branch of orbits belongs to the equilibria, which start all that it can.
  if (event.is_point) return seeds;
  if (event.is(EventType::hopf)) add(Seed::Role::hopf, {Solutions::orbits});
  if (event.is(EventType::period_doubling) ||
      (event.is(EventType::branch_point) && (of_orbits || !details_of(event).is_multiple)))
    add(event.from_side ? Seed::Role::trunk : Seed::Role::fork, {solutions});
  if (!event.from_side) add(Seed::Role::curve, {solutions, std::get<EventType>(event.type)});
  return seeds;
}

Branch follow_seed(System& system, const Seed& seed, const Request& request) {
  const Event& origin = seed.origin;
  const bool of_orbits = seed.kind.solutions == Solutions::orbits;
  if (seed.role == Seed::Role::curve) {
    return of_orbits ? follow_orbit_curve(system, origin, request)
                     : follow_equilibrium_curve(system, origin, request);
  }
  if (seed.role == Seed::Role::solution) {
    return of_orbits ? follow_orbits(system, origin.point, request)
                     : follow_equilibria(system, origin.point, details_of(origin).scales, request);
  }
  return of_orbits ? follow_orbits(system, origin, request)
                   : follow_equilibria(system, origin, request);
}

}  // namespace orbitau::core
