// Orbits as the records of branches and curves.
#pragma once

#include "analysis/solution.hpp"
#include "continuation/branch.hpp"

namespace orbitau::core {

/// What is told of an orbit without its profile.
struct OrbitSummary {
  int intervals = 0;
  int degree = 0;
  double rho = 1;
  /// Over the period from t = 0, with the free rotations taken out of the angles.
  std::vector<Range> ranges;
  /// Empty if there is none.
  Vector advance{};
};

/// The first is for a profile without advance.
OrbitSummary summarize(const PiecewisePolynomial& profile);
OrbitSummary summarize(const System& system, const PeriodicOrbit& orbit);

/// What the record of an orbit holds as its solution.
struct RecordedOrbit {
  OrbitSummary summary;
  /// Without eigenvectors. It has its orbit's profile only if that is kept.
  Solution solution;
};

PointRecord orbit_record(const System& system, Solution solution);
/// The record of an orbit at the system's parameters, without multipliers.
PointRecord orbit_record(System& system, PeriodicOrbit orbit);
/// A record that holds an orbit and its parameters, and neither its extrema nor its multipliers.
PointRecord bare_record(Vector parameters, PeriodicOrbit orbit);

const Solution& solution_of(const PointRecord& record);
void drop_profile(PointRecord& record);
/// Whether it is an orbit that has not lost its profile in that way.
bool has_profile(const PointRecord& record);

}  // namespace orbitau::core
