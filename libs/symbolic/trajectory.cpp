#include "symbolic/trajectory.hpp"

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
  piece_ = read_periodic(profile, orbit_->period, times, requests, piece_);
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
