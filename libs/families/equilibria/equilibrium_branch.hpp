// Branches of equilibria in one parameter.
#pragma once

#include "families/equilibria/branch_problem.hpp"
#include "families/request.hpp"

namespace orbitau::core {

/// What an event on a branch of equilibria holds as its details.
struct SteadyEvent {
  /// The sizes of the states along the branch. The couplings at a singular point do not tell them.
  SteadyScales scales;
  std::optional<HopfPoint> hopf{};
  /// At a simple branch point, the start of the other branch, if that has a tangent.
  std::optional<continuation::Point> crossing{};
  BranchProblem::Units units{};
  /// Whether it is a branch point that only the roots have shown, since several vanish there.
  bool is_multiple = false;
};

const SteadyEvent& details_of(const Event& event);
/// The solution that a record of an equilibrium holds.
const Equilibrium& equilibrium_of(const PointRecord& record);

/// An event for the branch of orbits that starts or ends there.
Event hopf_event(System& system, const HopfPoint& hopf);

/// The branch through an equilibrium, both ways.
Branch follow_equilibria(System& system, const PointRecord& start, const SteadyScales& scales,
                         const Request& request);
/// The other branch through a simple branch point.
Branch follow_equilibria(System& system, const Event& branch_point, const Request& request);

}  // namespace orbitau::core
