#pragma once

#include "analysis/analyzer.hpp"
#include "families/request.hpp"

namespace orbitau::core {

/// Where a first orbit comes from: a simulation, unless one of these is given.
struct Start {
  struct NearHopf {
    int parameter = 0;
    double value = 0;
  };

  std::optional<PeriodicOrbit> orbit;
  /// The parameters at which that orbit was computed, where they are known. If Newton's method
  /// cannot jump from there, the orbit is carried over by continuation.
  Settings orbit_parameters;
  std::optional<NearHopf> hopf;
};

/// The orbit at the system's parameters. Throws NoResult if there is none to be had.
Solution solve(System& system, Analyzer& analyzer, const Start& start);

/// Carries a solved orbit to another value of one parameter, and gives its bare record there.
/// Throws NoResult if the branch does not get there within so many steps.
PointRecord carry_orbit(System& system, Collocation& collocation, const PointRecord& orbit,
                        int parameter, double target, int most_steps);

}  // namespace orbitau::core
