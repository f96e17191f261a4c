// The sizes against which errors are measured. They follow a change of units, so no result does.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

class Scales {
 public:
  /// Squares of smaller ratios would leave the range of double precision.
  static constexpr double deepest_dip = 1e-140;

  Scales() = default;
  Scales(System& system, const PeriodicOrbit& orbit);

  /// For each state its amplitude. One that hardly moves takes its size from its couplings.
  [[nodiscard]] View states() const { return states_; }
  /// The state's scale, or the size of this piece if the state is multiplicative and smaller there.
  [[nodiscard]] double local(const PiecewisePolynomial& profile, int piece, int state) const {
    if (!relative_[state]) return states_[state];
    const double* polynomial = profile.at(piece, state);
    return std::clamp(std::abs(polynomial[0]) + std::abs(polynomial[1]),
                      deepest_dip * states_[state], states_[state]);
  }

 private:
  Vector states_;
  std::vector<bool> relative_;
};

}  // namespace orbitau::core
