#pragma once

#include "continuation/test_zero.hpp"
#include "families/orbits/orbit_branch_problem.hpp"
#include "families/orbits/orbit_record.hpp"

namespace orbitau::core {

/// The bifurcations that a zero of the engine stands for: one for each real multiplier and each
/// pair that crosses there, and none if the multipliers do not bear it out.
std::vector<Event> classify(OrbitBranchProblem& problem, Analyzer& analyzer,
                            const continuation::TestZero& zero);

/// The branch's direction at such an event, on the mesh of its orbit.
const Variation& tangent_at(const Event& event);

}  // namespace orbitau::core
