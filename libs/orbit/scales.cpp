#include "orbit/scales.hpp"

namespace orbitau::core {

Scales::Scales(System& system, const PeriodicOrbit& orbit) {
  const Index states = system.states();
  Vector magnitudes;
  double liveliest = 0;  // the largest amplitude, as a share of its state's magnitude
  for (int i = 0; i < states; ++i) {
    const Range range = orbit.profile.rough_range(i);
    const bool still = range.width() <= 1e-12 * range.magnitude();
    const double undershoot = 1e-6 * range.width();
    states_.push_back(still ? range.magnitude() : range.width());
    magnitudes.push_back(range.magnitude());
    relative_.push_back(system.is_multiplicative(i) && !still &&
                        (range.min > -undershoot || range.max < undershoot));
    if (!still) liveliest = std::max(liveliest, range.width() / range.magnitude());
  }
  // Beside a state that swings, one that hardly moves may hold nothing but Newton's error.
  for (int i = 0; i < states; ++i)
    states_[i] = std::max(states_[i], 0.01 * liveliest * magnitudes[i]);
  Linearization& linear = system.linearize(orbit);
  const auto [smallest, largest] = std::ranges::minmax(states_);
  constexpr double floor_share = 1e-4;
  if (smallest < floor_share * largest) {
    // A state that is driven by terms which cancel holds their rounding errors, not a signal.
    const Vector sizes = coupling_sizes(linear);
    const Vector own = states_;
    for (int i = 0; i < states; ++i) {
      const double damping = sizes[i * states + i];
      const double drive = dot(&sizes[i * states], own.data(), states) - damping * own[i];
      const double response = drive / (damping + 1 / Scheme::gain(system.kind(i), orbit.period));
      if (own[i] > 0 && floor_share * response > own[i]) states_[i] = floor_share * response;
    }
  }
  if (smallest == 0) complete_scales(linear, states_);
}

}  // namespace orbitau::core
