// The bifurcation at which a branch is born: a Hopf point or a period doubling.
#pragma once

#include "bifurcation/segment.hpp"
#include "equilibrium/hopf.hpp"

namespace orbitau::core {

/// The critical multiplier is the nontrivial one nearest to 1, which a new branch moves off the
/// circle.
struct Critical {
  double distance = infinity;
  int other_unstable = 0;
};

Critical find_critical(const Spectrum& spectrum);

/// By the side of the point on which the orbits exist: where the equilibrium's pair is unstable, or
/// the other.
std::string criticality(const HopfPoint& hopf, double side);

/// By the multipliers at the point: each pair of roots with its frequency gives two at 1.
bool is_multiple_hopf_point(const Spectrum& spectrum);

/// The orbit of a period doubling taken twice, heading along the eigenfunction of -1.
Station doubled_station(System& system, const Probe& doubling);

/// The multipliers of an orbit that is taken twice.
Spectrum squared(Spectrum spectrum);

}  // namespace orbitau::core
