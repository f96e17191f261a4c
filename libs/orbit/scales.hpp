// The sizes against which errors are measured. They follow a change of units, so no result does.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

class Scales {
 public:
  Scales() = default;
  Scales(System& system, const PeriodicOrbit& orbit);

  /// For each state its amplitude. One that hardly moves takes its size from its couplings.
  [[nodiscard]] View states() const { return states_; }
  [[nodiscard]] double amplitude(int state) const { return amplitudes_[state]; }
  /// The state's scale, or the size of this piece if the state is multiplicative and smaller there.
  [[nodiscard]] double local(const PiecewisePolynomial& profile, int piece, int state) const {
    if (!relative_[state]) return states_[state];
    const double* polynomial = profile.at(piece, state);
    return std::clamp(std::abs(polynomial[0]) + std::abs(polynomial[1]), 1e-140 * states_[state],
                      states_[state]);
  }

 private:
  Vector amplitudes_;
  Vector states_;
  std::vector<bool> relative_;
};

}  // namespace orbitau::core
