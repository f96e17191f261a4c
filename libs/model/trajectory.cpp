#include "model/trajectory.hpp"

#include <array>

#include "numerics/fixed_size.hpp"
#include "numerics/limits.hpp"

namespace orbitau::core {

PeriodicOrbit PeriodicOrbit::constant(View state, double period, Mesh mesh, int degree) {
  PeriodicOrbit orbit{PiecewisePolynomial(std::move(mesh), degree, count(state)), period};
  for (int k = 0; k < orbit.profile.pieces(); ++k) {
    for (int i = 0; i < count(state); ++i) orbit.profile.at(k, i)[0] = state[i];
  }
  return orbit;
}

void PeriodicTrajectory::read(View times, std::span<const Request> requests) {
  constexpr int batch = 64;
  const PiecewisePolynomial& profile = orbit_->profile;
  const Mesh& mesh = profile.mesh();
  const double frequency = 1 / orbit_->period;
  std::array<int, batch> pieces;
  std::array<double, batch> places;
  int piece = std::min(piece_, mesh.pieces() - 1);
  for (int start = 0; start < count(times); start += batch) {
    const int size = std::min(batch, count(times) - start);
    for (int p = 0; p < size; ++p) {
      double phase = times[start + p] * frequency;
      phase -= std::floor(phase);
      pieces[p] = piece = locate(mesh.points(), phase, piece);
      places[p] = to_local(phase, mesh[piece], mesh[piece + 1]);
    }
    with_fixed_size(profile.degree(), [&](auto degree) {
      for (const auto& [state, slope, values] : requests) {
        for (int p = 0; p < size && !slope; ++p) {
          values[start + p] = chebyshev_sum(profile.at(pieces[p], state), degree + 1, places[p]);
        }
        for (int p = 0; p < size && slope; ++p) {
          values[start + p] = chebyshev_slope(profile.at(pieces[p], state), degree + 1, places[p]) *
                              (2 * frequency / mesh.length(pieces[p]));
        }
      }
    });
  }
  piece_ = piece;
}

void PeriodicTrajectory::cover(double from, double to, Vector& boundaries) const {
  const Mesh& mesh = orbit_->profile.mesh();
  const double period = orbit_->period;
  limits::require(std::max(std::abs(from), std::abs(to)) / period - 2, limits::delay_over_period,
                  "the delay over the period");
  double turn = std::floor(from / period);
  int k = locate(mesh.points(), from / period - turn, 0);
  boundaries.clear();
  while (boundaries.size() < 2 || boundaries.back() < to) {
    boundaries.push_back((turn + mesh[k]) * period);
    if (++k == mesh.pieces()) {
      k = 0;
      ++turn;
    }
  }
}

}  // namespace orbitau::core
