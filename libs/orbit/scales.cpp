#include "orbit/scales.hpp"

namespace orbitau::core {

Scales::Scales(System& system, const PeriodicOrbit& orbit) {
  const Index states = system.states();
  for (int i = 0; i < states; ++i) {
    const Range range = orbit.profile.rough_range(i);
    amplitudes_.push_back(range.width());
    const bool still = range.width() <= 1e-12 * range.magnitude();
    states_.push_back(still ? range.magnitude() : range.width());
    const double undershoot = 1e-6 * range.width();
    relative_.push_back(system.is_multiplicative(i) && !still &&
                        (range.min > -undershoot || range.max < undershoot));
  }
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
