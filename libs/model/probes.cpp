#include "model/probes.hpp"

#include <numbers>

#include "algebra/random.hpp"
#include "model/conserved.hpp"
#include "support/format.hpp"

namespace orbitau::core {
namespace {

/// The history at t = 0. Where that is zero or has no value, half of the largest.
Vector typical_values(System& system) {
  std::vector<NodeId> nodes;
  for (const State& state : system.model().states)
    nodes.push_back(state.initial != no_node ? state.initial : state.history);
  const PeriodicOrbit any = PeriodicOrbit::constant(Vector{0.0}, 1, Mesh(), 1);
  PeriodicTrajectory never_read(any);
  Vector values(nodes.size());
  system.compile(nodes, 1).run(never_read, Vector{0.0}, values);
  for (double& value : values) value = std::isfinite(value) ? value : 0.0;
  const double largest = largest_magnitude(values);
  for (double& value : values) value = value != 0 ? value : largest > 0 ? largest / 2 : 0.5;
  return values;
}

}  // namespace

PeriodicOrbit probe_function(System& system, int number) {
  constexpr std::array spreads{1.0, 1.0, 1.0, 0.02};
  constexpr double share_of_value = 0.4;
  constexpr int pieces = 4;
  constexpr int degree = 14;
  Noise noise(number + 1);
  const double spread = spreads[number % spreads.size()];
  const double span =
      std::max(system.longest_delay(), system.forced() ? system.forcing_period() : 0.0);
  const double period = (1.6 + 0.4 * noise()) * (span > 0 ? span : 2 * std::numbers::pi);
  Vector means = typical_values(system);
  std::vector<Complex> waves;
  for (int i = 0; i < system.states(); ++i) {
    const double size = spread * (system.is_angle(i) ? 2.0 : share_of_value * std::abs(means[i]));
    means[i] += size * noise();
    waves.push_back(std::polar(size, std::numbers::pi * noise()));
    if (const int lower = system.model().states[i].derivative_of; lower >= 0) {
      means[i] = 0;
      waves[i] = waves[lower] * Complex(0, 2 * std::numbers::pi / period);
    }
  }
  const auto sample = [&](int /*piece*/, double phase, Span values) {
    const Complex turn = std::polar(1.0, 2 * std::numbers::pi * phase);
    for (int i = 0; i < count(values); ++i) values[i] = means[i] + (waves[i] * turn).real();
  };
  return {
      PiecewisePolynomial::interpolating(Mesh::uniform(pieces), degree, system.states(), sample),
      period};
}

bool is_invariant_under(System& system, View shift) {
  constexpr int probes = 4;
  constexpr int samples = 4;
  constexpr double unchanged = 1e-9;
  const auto values_on = [&system](const PeriodicOrbit& probe) {
    Vector times(samples);
    for (int k = 0; k < samples; ++k) times[k] = probe.period * (k + 0.381966) / samples;
    Vector rows(Index{system.states() + system.conserved().size()} * samples);
    system.right_sides(probe, times, rows);
    system.conserved().values(probe, times, Span(rows).subspan(Index{system.states()} * samples));
    return rows;
  };
  Vector sizes(system.states() + system.conserved().size(), 0.0);
  Vector changes = sizes;
  for (int number = 0; number < probes; ++number) {
    PeriodicOrbit probe = probe_function(system, number);
    const Vector before = values_on(probe);
    for (int i = 0; i < count(shift); ++i) probe.profile.add_line(i, shift[i]);
    const Vector after = values_on(probe);
    for (int k = 0; k < count(before); ++k) {
      if (!std::isfinite(before[k])) continue;
      if (!std::isfinite(after[k])) return false;
      sizes[k / samples] = std::max(sizes[k / samples], std::abs(before[k]));
      changes[k / samples] = std::max(changes[k / samples], std::abs(after[k] - before[k]));
    }
  }
  for (int i = 0; i < count(sizes); ++i) {
    if (changes[i] > unchanged * sizes[i]) return false;
  }
  return true;
}

std::string describe_state(const System& system, View state) {
  constexpr int most_shown = 6;
  std::string text;
  for (int i = 0; i < std::min(count(state), most_shown); ++i)
    text += formatted("{}{} = {:.8g}", i == 0 ? "" : ", ", system.model().states[i].name, state[i]);
  return count(state) > most_shown ? text + ", ..." : text;
}

}  // namespace orbitau::core
