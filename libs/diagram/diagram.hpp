// A whole bifurcation diagram. In one parameter it grows in rounds: the equilibria; the orbits from
// their Hopf points; the orbits that fork from those, generation by generation; and the same from
// the orbit that a simulation finds, unless it lies on one of them. In two parameters, each event
// of that diagram is then the seed of a curve.
#pragma once

#include "equilibrium/search.hpp"
#include "families/orbits/start.hpp"

namespace orbitau::core {

struct DiagramOptions {
  /// Its axes are x and, for the plane, y.
  Request request;
  /// In place of the simulation, if it has an orbit.
  Start start{};
  bool orbits = true;
  /// The types of curves; all if it is empty.
  std::vector<EventType> only{};
  int threads = 0;
  /// Where to search for further solutions.
  StateBox box{};
  /// A factor on the work that may be spent.
  double effort = 1;
};

/// Something that was not followed, and why.
struct Omission {
  std::string reason;
  /// False if it was not asked for, or is not there to be followed.
  bool falls_short = false;
};

struct Diagram {
  /// Those of equilibria, and then those of orbits.
  std::vector<Branch> branches;
  std::vector<Branch> curves;
  std::vector<Omission> omissions;
  std::string shortfall;
};

/// The result is the same with any number of threads. Throws NoResult if there is no branch at all.
Diagram compute_diagram(System& system, const DiagramOptions& options);

}  // namespace orbitau::core
