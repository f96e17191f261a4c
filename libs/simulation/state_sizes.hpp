#pragma once

#include "model/system.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

/// The sizes against which a simulation measures the errors of its steps.
class StateSizes {
 public:
  StateSizes(System& system, const Record& history, View initial, double tolerance);

  /// Takes note of a step that was accepted.
  void include(int state, double before, double after);
  /// For a step between these values.
  [[nodiscard]] double size(int state, double before, double after) const;
  /// Errors below tolerance * floor do not count. It is zero while a state keeps its sign.
  [[nodiscard]] double floor(int state) const { return floors_[state]; }
  /// For a state that is only noise so far.
  void raise_floor(int state);
  /// Since t = 0.
  [[nodiscard]] Range range(int state) const { return ranges_[state]; }

 private:
  double tolerance_;
  std::vector<Range> ranges_;
  Vector floors_;
  /// The largest recent change within a step.
  Vector motions_;
  std::vector<Vector> barriers_;
  std::vector<bool> angles_;
};

}  // namespace orbitau::core
