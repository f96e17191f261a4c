#include "orbit/scales.hpp"

#include "model/angles.hpp"

namespace orbitau::core {

void Scales::find_dips(System& system, int state, Range range) {
  // A guess, or a coarse solution, may cross a barrier by this much.
  const double undershoot = 1e-6 * range.width();
  const auto is_outside = [&](double level) {
    return level < range.min + undershoot || level > range.max - undershoot;
  };
  // A concentration that spans decades also acts on the others where it is small. But what drives
  // it is known only against its own amplitude, which sets a floor.
  constexpr double decades = 1e-3;
  constexpr double driven_floor = 1e-6;
  const bool spans_decades =
      std::min(std::abs(range.min), std::abs(range.max)) < decades * range.width();
  if (is_outside(0) && system.is_multiplicative(state)) {
    dips_[state].push_back({0, deepest_dip * range.width()});
  } else if (is_outside(0) && spans_decades && system.kind(state) == StateKind::differential) {
    dips_[state].push_back({0, driven_floor * range.width()});
  }
  for (const double level : system.barriers(state)) {
    constexpr double above_rounding = 1e3 * epsilon;
    if (is_outside(level)) dips_[state].push_back({level, above_rounding * std::abs(level)});
  }
}

Scales::Scales(System& system, const PeriodicOrbit& orbit) : dips_(system.states()) {
  const Index states = system.states();
  const Vector winding = system.angles().winding(orbit.profile.advance());
  Vector magnitudes;
  double liveliest = 0;  // the largest amplitude, as a share of its state's magnitude
  for (int i = 0; i < states; ++i) {
    const Range range = orbit.profile.rough_range(i);
    // An angle has no origin, and its unit is the radian.
    const double width = range.width() + (winding.empty() ? 0.0 : std::abs(winding[i]));
    const double magnitude = system.is_angle(i) ? std::max(1.0, width) : range.magnitude();
    const bool still = width <= 1e-12 * magnitude;
    states_.push_back(still ? magnitude : width);
    magnitudes.push_back(magnitude);
    if (!still && !system.is_angle(i)) find_dips(system, i, range);
    if (!still) liveliest = std::max(liveliest, width / magnitude);
  }
  // Beside a state that swings, one that hardly moves may hold nothing but Newton's error.
  for (int i = 0; i < states; ++i)
    states_[i] = std::max(states_[i], 0.01 * liveliest * magnitudes[i]);
  Linearization& linear = system.linearize(orbit);
  const auto [smallest, largest] = std::ranges::minmax(states_);
  constexpr double floor_share = 1e-4;
  if (smallest < floor_share * largest) {
    // A state that is driven by terms which cancel holds their rounding errors, not a signal.
    Vector damping(states, 0.0);
    Vector drive(states, 0.0);
    for (const auto& [to, from, size] : coupling_sizes(linear))
      (to == from ? damping : drive)[to] += to == from ? size : size * states_[from];
    for (int i = 0; i < states; ++i) {
      const double response =
          drive[i] / (damping[i] + 1 / Scheme::gain(system.kind(i), orbit.period));
      if (!(states_[i] > 0 && states_[i] < floor_share * response)) continue;
      states_[i] = floor_share * response;
      if (!system.is_multiplicative(i)) dips_[i].clear();  // noise may keep one sign by chance
    }
  }
  if (smallest == 0) complete_scales(linear, states_);
}

}  // namespace orbitau::core
