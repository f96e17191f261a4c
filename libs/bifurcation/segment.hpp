#pragma once

#include "analysis/analyzer.hpp"
#include "bifurcation/station.hpp"

namespace orbitau::core {

/// A point of a branch with its multipliers.
struct Probe {
  /// From 0 at the segment's start to 1 at its end.
  double at = 0;
  Station station;
  Discretization discretization;
  Spectrum spectrum;
};

/// The stretch of a branch between two accepted points, on which any other point can be computed.
class Segment {
 public:
  Segment(System& system, Analyzer& analyzer, const Metric& metric, int parameter,
          const Probe& start, const Probe& end);

  /// Corrects a cubic through both ends. `at` may lie a little outside [0, 1]. Nothing if Newton
  /// fails.
  std::optional<Probe> probe(double at);
  /// Computes the multipliers of a point that is taken as it is.
  Probe assess(double at, Station station);

 private:
  System& system_;
  Analyzer& analyzer_;
  int parameter_;
  Station end_;
  /// The cubic is end + s first + s^2 second + s^3 third, with s = at - 1.
  Variation first_, second_, third_;
  Freedom freedom_;
  /// The operator's pieces in each piece of the orbit's mesh.
  std::vector<int> parts_;
  int cycles_ = 0;
};

}  // namespace orbitau::core
