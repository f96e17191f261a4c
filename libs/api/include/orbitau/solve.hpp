// One orbit with its multipliers, to a tolerance.
#pragma once

#include "orbitau/orbit.hpp"
#include "orbitau/spectrum.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

/// The Hopf point in a parameter that is nearest to a value.
struct NearHopf {
  std::string parameter{};
  double value = 0;
};

struct SolveOptions {
  /// period_error <= tolerance * period, and error <= tolerance * max(1, |value|) for each
  /// multiplier.
  double tolerance = 1e-8;
  /// A positive number of intervals replaces the tolerance. A degree of 0 is chosen for you.
  int intervals = 0;
  int degree = 0;
  /// At least this many multipliers, and all the unstable ones.
  int count = 6;
  /// Ask for error <= tolerance * |value|, however small the value.
  bool relative = false;
  /// At most one of these. Without them, the orbit comes from a simulation.
  std::optional<Orbit> from{};
  std::optional<NearHopf> from_hopf{};
  /// The eigenfunctions of at most so many leading multipliers. A branch has none.
  int eigenfunctions = 0;
  /// Sparse LU and dense eigenvalues in place of sweeps, to check or to time the fast path.
  bool general = false;
};

struct Solution {
  Orbit orbit;
  std::optional<double> period_error{};
  Spectrum spectrum{};
  /// Why the tolerance was not reached, or "".
  std::string shortfall{};
  Discretization discretization{};
  /// In the order of the multipliers.
  std::vector<Eigenfunction> eigenfunctions{};
};

Solution solve(const Model& model, const SolveOptions& options = {},
               const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
