#include "equilibrium/steady_motion.hpp"

#include <utility>

#include "model/angles.hpp"
#include "model/probes.hpp"
#include "support/format.hpp"

namespace orbitau::core {

SteadyMotion motion_of(const System& system, View coordinates) {
  SteadyMotion motion{{coordinates.begin(), coordinates.end()}, {}};
  Vector rates;
  for (const Rotation& rotation : system.angles().rotations())
    rates.push_back(std::exchange(motion.state[rotation.pivot], 0.0));
  motion.rates = system.angles().advance({}, rates, 1);
  return motion;
}

Vector coordinates_of(const System& system, const SteadyMotion& motion) {
  Vector coordinates = system.angles().relative(motion.state);
  for (const Rotation& rotation : system.angles().rotations())
    coordinates[rotation.pivot] = motion.rates.empty() ? 0.0 : motion.rates[rotation.pivot];
  return coordinates;
}

PeriodicOrbit steady_orbit(const System& system, View coordinates, double period, Mesh mesh,
                           int degree) {
  SteadyMotion motion = motion_of(system, coordinates);
  PeriodicOrbit orbit = PeriodicOrbit::constant(motion.state, period, std::move(mesh), degree);
  scale(motion.rates, period);
  orbit.profile.set_advance(std::move(motion.rates));
  return orbit;
}

ComplexVector mode_of(const System& system, ComplexVector change, Complex lambda) {
  for (const auto& [pivot, direction] : system.angles().rotations()) {
    const Complex angle = std::exchange(change[pivot], 0.0) / lambda;
    for (int i = 0; i < count(change); ++i) change[i] += direction[i] * angle;
  }
  return change;
}

std::string describe_motion(const System& system, View coordinates) {
  std::string text = describe_state(system, motion_of(system, coordinates).state);
  for (const Rotation& rotation : system.angles().rotations()) {
    text += formatted(", {}' = {:.8g}", system.model().states[rotation.pivot].name,
                      coordinates[rotation.pivot]);
  }
  return text;
}

}  // namespace orbitau::core
