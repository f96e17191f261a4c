// The stability of an orbit, or of a linear model, on a grid of two parameters.
#pragma once

#include "orbitau/solve.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

struct Axis {
  std::string parameter{};
  std::vector<double> values{};
};

struct ChartOptions {
  Axis x{};
  Axis y{};
  double tolerance = 1e-6;
  /// Zero takes all cores. The result is the same with any number.
  int threads = 0;
  /// As in SolveOptions, for the first orbit, at the model's own parameters.
  std::optional<Orbit> from{};
  std::optional<NearHopf> from_hopf{};
  /// In place of these two: what chart_starts gave for each value of y.
  std::vector<std::optional<Orbit>> starts{};
};

struct Chart {
  Axis x{};
  Axis y{};
  /// The largest nontrivial modulus, with one row for each y. NaN where a cell has no result.
  std::vector<std::vector<double>> radius{};
  /// The number of such cells, and why they have none, or "".
  int failed = 0;
  std::string shortfall{};
  /// Each cell's verdict, in the shape of `radius`. A cell without a result is undecided.
  std::vector<std::vector<Stability>> stability{};
  /// The place of one cell without a result, and the cause; or "".
  std::string first_failure{};
};

Chart chart(const Model& model, const ChartOptions& options, const OnProgress& on_progress = {});

/// The orbit from which each row begins, where it has one. With them the rows can be computed
/// apart, on other machines too, and come out as in the whole chart.
std::vector<std::optional<Orbit>> chart_starts(const Model& model, const ChartOptions& options,
                                               const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
