#pragma once

#include "families/orbits/start.hpp"

namespace orbitau::core {

struct Axis {
  int parameter = 0;
  Vector values;
};

struct ChartOptions {
  Axis x;
  Axis y;
  double tolerance = 1e-6;
  /// Zero takes all cores.
  int threads = 0;
  /// For the first orbit, at the model's own parameters.
  Start start;
  /// In its place, unless this is empty: what row_starts gave for each y.
  std::vector<std::optional<PeriodicOrbit>> row_starts{};
};

struct Chart {
  Axis x;
  Axis y;
  /// The largest nontrivial modulus, with one row for each y. NaN where a cell failed.
  std::vector<Vector> radius;
  std::vector<std::vector<Stability>> stability;
  int failed = 0;
  /// The cause for the first failed cell.
  std::string first_failure;
  bool interrupted = false;
};

/// Each row is computed by one thread from a start that no thread's timing changes, so the result
/// does not depend on the number of threads.
Chart compute_chart(System& system, const ChartOptions& options);

/// The bare record of the orbit from which each row begins. Nothing else passes between rows.
std::vector<std::optional<PointRecord>> row_starts(System& system, const ChartOptions& options);

}  // namespace orbitau::core
