#include "symbolic/trajectory.hpp"

#include "algebra/fixed_size.hpp"
#include "polynomial/node_rounding.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

PeriodicOrbit PeriodicOrbit::constant(View state, double period, Mesh mesh, int degree) {
  PeriodicOrbit orbit{PiecewisePolynomial(std::move(mesh), degree, count(state)), period};
  for (int k = 0; k < orbit.profile.pieces(); ++k) {
    for (int i = 0; i < count(state); ++i) orbit.profile.at(k, i)[0] = state[i];
  }
  return orbit;
}

void PeriodicTrajectory::read(View times, std::span<const Request> requests) {
  const PiecewisePolynomial& profile = orbit_->profile;
  with_fixed_size(profile.degree(), [&](auto degree) {
    const View points = profile.mesh().points();
    const double* coefficients = profile.coefficients().data();
    const Index piece_size = profile.states() * Index{degree + 1};
    const double frequency = 1 / orbit_->period;
    int piece = std::min(piece_, profile.pieces() - 1);
    for (std::size_t p = 0; p < times.size(); ++p) {
      double phase = times[p] * frequency;
      phase -= std::floor(phase);
      piece = locate(points, phase, piece);
      const double stretch = 2 / (points[piece + 1] - points[piece]);
      double x = (phase - points[piece]) * stretch - 1;
      // The phase is rounded, which a short piece would magnify.
      if (stretch > 2 / short_piece && times[p] >= 0 && times[p] * frequency < 1)
        x = std::fma(-points[piece], orbit_->period, times[p]) * frequency * stretch - 1;
      for (const Request& request : requests) {
        const double* polynomial =
            coefficients + piece * piece_size + request.state * Index{degree + 1};
        request.values[p] = request.slope
                                ? chebyshev_slope(polynomial, degree + 1, x) * stretch * frequency
                                : chebyshev_sum(polynomial, degree + 1, x);
      }
    }
    piece_ = piece;
  });
  if (profile.advance().empty()) return;
  for (const Request& request : requests) {
    const double rate = profile.advance(request.state) / orbit_->period;
    for (std::size_t p = 0; p < times.size() && rate != 0; ++p)
      request.values[p] += request.slope ? rate : rate * times[p];
  }
}

double PeriodicTrajectory::longest_delay() const {
  return limits::delay_over_period * orbit_->period;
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
