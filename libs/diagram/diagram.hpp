// A whole bifurcation diagram. A survey finds the branches along one line of the parameters. In two
// parameters each of their events is the seed of a curve, and further lines audit the result.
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

/// A part of the plane that the stability boundaries enclose.
struct Region {
  /// A point well inside it.
  double x = 0;
  double y = 0;
  int stable_equilibria = 0;
  /// Nothing if orbits were not asked for.
  std::optional<int> stable_orbits{};
  /// Rectangles that fill it, each as its least and greatest x, and its least and greatest y.
  std::vector<std::array<double, 4>> cover{};
};

struct Diagram {
  /// Those of equilibria, and then those of orbits.
  std::vector<Branch> branches;
  std::vector<Branch> curves;
  std::vector<Region> regions;
  std::vector<Omission> omissions;
  std::string shortfall;
};

/// The result is the same with any number of threads. Throws NoResult if there is no branch at all.
Diagram compute_diagram(System& system, const DiagramOptions& options);

}  // namespace orbitau::core
