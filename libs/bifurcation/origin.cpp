#include "bifurcation/origin.hpp"

namespace orbitau::core {

Critical find_critical(const Spectrum& spectrum) {
  Critical critical;
  bool critical_is_outside = false;
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (multiplier.trivial) continue;
    const bool is_outside = std::abs(multiplier.value) > 1 + 1e-7;
    critical.other_unstable += is_outside ? 1 : 0;
    if (std::abs(multiplier.value - 1.0) > critical.distance) continue;
    critical.distance = std::abs(multiplier.value - 1.0);
    critical_is_outside = is_outside;
  }
  critical.other_unstable -= critical_is_outside ? 1 : 0;
  return critical;
}

std::string criticality(const HopfPoint& hopf, double side) {
  if (std::abs(side * hopf.crossing_speed) < 1e-11 * hopf.root.value.imag()) return "degenerate";
  return side * hopf.crossing_speed > 0 ? "supercritical" : "subcritical";
}

bool is_multiple_hopf_point(const Spectrum& spectrum) {
  return std::ranges::count_if(spectrum.multipliers, [](const Multiplier& m) {
           return std::abs(m.value - 1.0) < 1e-5;
         }) >= 4;
}

Station doubled_station(System& system, const Probe& doubling) {
  const std::vector<Multiplier>& multipliers = doubling.spectrum.multipliers;
  const auto flip = std::ranges::min_element(
      multipliers, {}, [](const Multiplier& m) { return std::abs(m.value + 1.0); });
  Solution solution;
  solution.orbit = doubling.station.orbit;
  solution.discretization = doubling.discretization;
  solution.spectrum.eigenvectors = {doubling.spectrum.eigenvectors[flip - multipliers.begin()]};
  const PiecewisePolynomial& profile = solution.orbit.profile;
  const PiecewisePolynomial direction =
      eigenfunctions(system, solution, 1)[0].real.resampled(profile.mesh(), profile.degree());
  return {{profile.doubled(1), 2 * solution.orbit.period},
          doubling.station.value,
          {direction.doubled(-1)},
          {}};
}

Spectrum squared(Spectrum spectrum) {
  for (Multiplier& multiplier : spectrum.multipliers) multiplier.value *= multiplier.value;
  return spectrum;
}

}  // namespace orbitau::core
