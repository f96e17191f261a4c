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
  /// The state's scale, or this piece's distance from a level that the state dips towards, if that
  /// is less.
  [[nodiscard]] double local(const PiecewisePolynomial& profile, int piece, int state) const {
    double size = states_[state];
    const double* polynomial = profile.at(piece, state);
    for (const auto& [level, floor] : dips_[state]) {
      const double distance = std::abs(polynomial[0] - level) + std::abs(polynomial[1]);
      size = std::min(size, std::max(distance, floor));
    }
    return size;
  }

 private:
  struct Dip {
    double level = 0;
    /// Smaller distances do not count.
    double floor = 0;
  };

  void find_dips(System& system, int state, Range range);

  Vector states_;
  std::vector<std::vector<Dip>> dips_;
};

}  // namespace orbitau::core
