// A whole bifurcation diagram. In one parameter it grows in rounds: the equilibria; the orbits from
// their Hopf points; the orbits that fork from those, generation by generation; and the same from
// the orbit that a simulation finds, unless it lies on one of them. In two parameters, each event
// of that diagram is then the seed of a curve.
#pragma once

#include "bifurcation/branch.hpp"
#include "curves/curve.hpp"
#include "equilibrium/branches.hpp"

namespace orbitau::core {

struct ParameterRange {
  int parameter = 0;
  Range within;
  /// There is a point at exactly these values, at every passage.
  Vector at{};
};

struct DiagramOptions {
  ParameterRange x;
  std::optional<ParameterRange> y{};
  Accuracy accuracy{.tolerance = 1e-6};
  /// In place of the simulation, if it has an orbit.
  Start start{};
  /// For each branch and curve. Zeros leave them to the method.
  double max_step = 0;
  double max_period = 0;
  int max_points = 0;
  /// Generations of branches from period doublings and branch points of orbits.
  int switches = 2;
  bool orbits = true;
  /// The types of curves; all if it is empty.
  std::vector<EventType> only{};
  int threads = 0;
  bool keep_orbits = false;
};

/// From end to end.
struct OrbitBranch {
  /// Branches are numbered through: the equilibria, then the orbits.
  std::optional<int> parent;
  std::vector<BranchPoint> points;
  std::vector<Event> events;
  std::array<Ending, 2> ends;
  std::string shortfall;
};

/// Something that was not followed, and why.
struct Omission {
  std::string reason;
  /// False if it was not asked for, or is not there to be followed.
  bool falls_short = false;
};

struct Diagram {
  std::vector<EquilibriumBranch> equilibria;
  std::vector<OrbitBranch> orbits;
  std::vector<Curve> curves;
  std::vector<Omission> omissions;
  std::string shortfall;
};

/// The result is the same with any number of threads. Throws NoResult if there is no branch at all.
Diagram compute_diagram(System& system, const DiagramOptions& options);

}  // namespace orbitau::core
