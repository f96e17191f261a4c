#include "bifurcation/segment.hpp"

#include "orbit/breaks.hpp"

namespace orbitau::core {

Segment::Segment(System& system, Analyzer& analyzer, const Metric& metric, int parameter,
                 const Probe& start, const Probe& end)
    : system_(system), analyzer_(analyzer), parameter_(parameter), end_(end.station) {
  const Mesh& mesh = end_.orbit.profile.mesh();
  system.set_parameter(parameter, end_.value);
  if (system.forced()) cycles_ = forcing_cycles(system, end_.orbit.period);
  Station from = start.station;
  from.resample(mesh, end_.orbit.profile.degree());
  Variation chord = difference(end_, from);
  if (system.forced()) chord.log_period = 0;
  freedom_ = metric.across(chord);

  // Hermite's cubic, with both tangents scaled to move along the chord at unit speed.
  const auto paced = [&](Variation tangent) {
    scale(tangent, metric.inner(chord, chord) / metric.inner(tangent, chord));
    return tangent;
  };
  first_ = paced(end_.tangent);
  third_ = paced(from.tangent);
  add_scaled(third_, 1, first_);
  add_scaled(third_, -2, chord);
  second_ = third_;
  add_scaled(second_, 1, first_);
  add_scaled(second_, -1, chord);

  const Density pieces(end.discretization.mesh, Vector(end.discretization.mesh.pieces(), 1.0));
  for (int k = 0; k < mesh.pieces(); ++k) {
    parts_.push_back(
        std::max(1, static_cast<int>(std::lround(pieces.between(mesh[k], mesh[k + 1])))));
  }
}

Probe Segment::assess(double at, Station station) {
  system_.set_parameter(parameter_, station.value);
  const PiecewisePolynomial& profile = station.orbit.profile;
  const Mesh pins = break_mesh(system_, station.orbit.period, profile.degree(), most_pinned_pieces);
  Discretization discretization = analyzer_.operator_on(
      station.orbit, profile.mesh().split(parts_).including(pins.points()), profile.degree());
  Spectrum spectrum = analyzer_.spectrum_on(station.orbit, discretization);
  return {at, std::move(station), std::move(discretization), std::move(spectrum)};
}

std::optional<Probe> Segment::probe(double at) {
  const double s = at - 1;
  Station station{end_.orbit, end_.value, {}, {}};
  station.shift(s, first_);
  station.shift(s * s, second_);
  station.shift(s * s * s, third_);
  if (!move_parameter(system_, parameter_, end_.value, station, cycles_).empty() ||
      !analyzer_.collocation().correct(
          station.orbit, {.accuracy = 1e-13, .most_steps = 10, .freedom = &freedom_})) {
    return std::nullopt;
  }
  station.value = system_.parameter(parameter_);
  return assess(at, std::move(station));
}

}  // namespace orbitau::core
