#pragma once

#include "orbit/adaptation.hpp"
#include "orbit/collocation.hpp"

namespace orbitau::core {

/// Adapts the mesh and solves again, until the mesh suits the solution and meets the goal. With an
/// arclength condition, the parameter moves too. After a failure the orbit is the last one that was
/// solved.
Collocation::Outcome solve_adaptively(Collocation& collocation, System& system,
                                      PeriodicOrbit& orbit, const MeshGoal& goal,
                                      const ArclengthCondition* arclength = nullptr);

/// Solves from a rough guess, falling back on a line search and on finer meshes, and reduces the
/// result to its least period.
Collocation::Outcome solve_from_guess(Collocation& collocation, System& system,
                                      PeriodicOrbit& orbit);

/// Whether a shift of the phase changes no state by more than this share of its scale.
bool repeats_after(const PiecewisePolynomial& profile, View scales, double shift, double tolerance);

/// How many times the profile repeats within its period, to this share of the states' scales.
int repetitions(System& system, const PeriodicOrbit& orbit, View scales, double tolerance);

/// The first of so many equal parts of the period, as an orbit.
PeriodicOrbit first_part(const PeriodicOrbit& orbit, int parts);

/// The orbit shifted by whole pieces to start where it moves fastest. The monodromy operator is
/// best conditioned there.
PeriodicOrbit rotated_to_fastest(System& system, const PeriodicOrbit& orbit);

}  // namespace orbitau::core
