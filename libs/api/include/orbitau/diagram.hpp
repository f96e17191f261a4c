// The whole bifurcation diagram in one parameter, and its curves in two.
#pragma once

#include <array>

#include "orbitau/branch.hpp"
#include "orbitau/equilibrium.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

struct ParameterRange {
  std::string parameter{};
  double min = 0;
  double max = 0;
  /// There is a point at exactly these values, at every passage.
  std::vector<double> at{};
};

struct DiagramOptions {
  ParameterRange x{};
  /// With it, the bifurcations are followed as curves, first those at the model's value of y.
  std::optional<ParameterRange> y{};
  /// The accuracy of each point. Its `from` takes the place of the simulation.
  SolveOptions solve{.tolerance = 1e-6};
  /// For each branch and curve, as in BranchOptions.
  double max_step = 0;
  double max_period = 0;
  int max_points = 0;
  /// Generations of branches from period doublings and branch points of orbits.
  int switches = 2;
  /// False for the equilibria alone.
  bool orbits = true;
  /// The types of curves; all if it is empty.
  std::vector<EventType> only{};
  /// Zero takes all cores. The result is the same with any number.
  int threads = 0;
  bool keep_orbits = true;
  /// Where to search for further solutions.
  std::vector<StateRange> box{};
  /// A factor on the work that may be spent. With 0, only what leads from the model's own start
  /// and first line is followed.
  double effort = 1;
};

struct Ending {
  Stop stop = Stop::stalled;
  std::string reason{};
};

struct EquilibriumPoint {
  /// Of the parameter that varies.
  double value = 0;
  Equilibrium equilibrium{};
};

struct EquilibriumEvent {
  EventType type = EventType::fold;
  EquilibriumPoint point{};
  /// It lies after so many of the branch's points.
  int after = 0;
  /// Of its value.
  double error = 0;
  /// These two are a Hopf point's.
  std::string criticality{};
  std::optional<double> period{};
};

/// Branches are numbered through from 0: those of equilibria, then those of orbits.
struct EquilibriumBranch {
  /// The branch on which it was found.
  std::optional<int> parent{};
  std::vector<EquilibriumPoint> points{};
  std::vector<EquilibriumEvent> events{};
  /// At the first point and at the last.
  std::array<Ending, 2> ends{};
  std::string shortfall{};
};

struct OrbitBranch {
  std::optional<int> parent{};
  std::vector<BranchPoint> points{};
  std::vector<Event> events{};
  std::array<Ending, 2> ends{};
  std::string shortfall{};
};

struct CurvePoint {
  double x = 0;
  double y = 0;
  /// Of an orbit, or of the oscillation at a Hopf point.
  std::optional<double> period{};
  /// Without the critical roots or multipliers. Where it is 0, the curve bounds stability.
  int unstable = 0;
  /// Of each state. They are the same for an equilibrium.
  std::vector<double> minima{};
  std::vector<double> maxima{};
  /// The mean rate of each angle.
  NamedValues rates{};
};

struct CurveEvent {
  CurveEventType type = CurveEventType::cusp;
  CurvePoint point{};
  /// It lies after so many of the curve's points.
  int after = 0;
  double x_error = 0;
  double y_error = 0;
};

struct Curve {
  /// Otherwise it is one of equilibria.
  bool of_orbits = false;
  EventType type = EventType::fold;
  std::vector<CurvePoint> points{};
  std::vector<CurveEvent> events{};
  std::array<Ending, 2> ends{};
  std::string shortfall{};
};

/// A part of the plane that the stability boundaries enclose.
struct Region {
  /// A point well inside it.
  double x = 0;
  double y = 0;
  /// The numbers of stable solutions that were found there. Orbits count only if they were asked
  /// for.
  int stable_equilibria = 0;
  std::optional<int> stable_orbits{};
  /// Rectangles that fill it, for a picture: the least and greatest x, and the least and greatest
  /// y.
  std::vector<std::array<double, 4>> cover{};
};

struct Diagram {
  ParameterRange x{};
  std::optional<ParameterRange> y{};
  std::vector<std::string> states{};
  /// With y, these are the branches from which the curves start.
  std::vector<EquilibriumBranch> equilibria{};
  std::vector<OrbitBranch> orbits{};
  std::vector<Curve> curves{};
  /// What was not followed, and why.
  std::vector<std::string> omissions{};
  /// Empty if nothing stable is known or suspected to be missing, or to miss the tolerance.
  std::string shortfall{};
  /// With y, unless only some types of curves were asked for.
  std::vector<Region> regions{};
};

Diagram diagram(const Model& model, const DiagramOptions& options,
                const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
