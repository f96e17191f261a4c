// The side conditions of collocation. Each is made at the equations' guess.
#pragma once

#include "orbit/collocation_equations.hpp"

namespace orbitau::core {

/// One or two parameters, each with a hyperplane through the guess. The condition has to live
/// until the equations are set up.
std::unique_ptr<SideCondition> free_parameters(CollocationEquations& equations,
                                               const ArclengthCondition& arclength);

/// The logarithm of the period, with the phase condition integral of (y - y_guess) . y_guess' = 0.
std::unique_ptr<SideCondition> free_period(const CollocationEquations& equations);

/// The rate of each free rotation of the angles, with the condition that its pivot has the mean 0.
std::unique_ptr<SideCondition> free_rates(const CollocationEquations& equations);

/// For each conserved quantity Q the condition Q = level at t = 0, with a force beta grad Q. That
/// force changes Q one way all the time, so beta vanishes on a periodic solution.
std::unique_ptr<SideCondition> fixed_levels(const CollocationEquations& equations);

}  // namespace orbitau::core
