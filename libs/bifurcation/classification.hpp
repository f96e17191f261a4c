#pragma once

#include "bifurcation/branch_problem.hpp"
#include "bifurcation/events.hpp"
#include "continuation/event.hpp"

namespace orbitau::core {

/// The bifurcations that a zero of the engine stands for: one for each real multiplier and each
/// pair that crosses there, and none if the multipliers do not bear it out.
std::vector<Event> classify(OrbitBranchProblem& problem, Analyzer& analyzer,
                            const continuation::Event& zero);

}  // namespace orbitau::core
