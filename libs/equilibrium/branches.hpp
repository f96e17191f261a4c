// All branches of equilibria in a range of one parameter: those through the equilibria that the
// model leads to, at its own value and across the range, and those that cross them.
#pragma once

#include <array>

#include "continuation/outcomes.hpp"
#include "equilibrium/hopf_point.hpp"

namespace orbitau::core {

struct EquilibriumPoint {
  double value = 0;
  Equilibrium equilibrium;
};

struct EquilibriumEvent {
  EventType type = EventType::fold;
  /// It lies after so many of the branch's points.
  int after = 0;
  /// Its verdict leaves out the roots that cross.
  EquilibriumPoint point;
  /// Of the value.
  double error = 0;
  /// The number of real roots or of pairs that cross together.
  int multiplicity = 1;
  std::optional<HopfPoint> hopf;
  /// Of the states along the branch. The couplings at a singular point do not tell them.
  Vector scales;
};

struct EquilibriumBranch {
  /// The branch on whose branch point it was found.
  std::optional<int> parent;
  std::vector<EquilibriumPoint> points;
  std::vector<EquilibriumEvent> events;
  /// At the first point and at the last.
  std::array<Ending, 2> ends;
  /// What fell short of the request, or "".
  std::string shortfall;
};

struct EquilibriumBranchOptions {
  int parameter = 0;
  Range within;
  /// There is a point at exactly these values, at every passage.
  Vector at{};
  /// Its tolerance holds for the events too.
  RootsWanted roots{};
  /// Zeros leave them to the method.
  double max_step = 0;
  int max_points = 0;
};

/// Empty if no equilibrium is found. After an interrupt it returns what it has. The parameter gets
/// its value back.
std::vector<EquilibriumBranch> equilibrium_branches(System& system,
                                                    const EquilibriumBranchOptions& options);

}  // namespace orbitau::core
