#include "orbit/fit.hpp"

#include "orbit/adaptation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {

PeriodicOrbit fit_orbit(System& system, const Record& record, const Recurrence& recurrence,
                        int most_intervals) {
  constexpr int rounds = 3;
  constexpr int first_intervals = 24;
  const double start = recurrence.end - recurrence.period;
  const MeshGoal goal{.degree = 4, .local_error = 2e-5, .most_intervals = most_intervals};
  const auto fit = [&](Mesh mesh) {
    int piece = 0;
    const auto sample = [&](int /*interval*/, double phase, Span values) {
      const double time = start + phase * recurrence.period;
      piece = record.piece_at(time, piece);
      for (int i = 0; i < record.states(); ++i) values[i] = record.value(piece, i, time);
    };
    return PeriodicOrbit{
        PiecewisePolynomial::interpolating(std::move(mesh), goal.degree, record.states(), sample),
        recurrence.period};
  };
  // The first mesh follows the record's own pieces, so that it misses no spike.
  Vector points{0.0};
  const int first = record.piece_at(start);
  const int last = record.piece_at(recurrence.end);
  for (int k = first + 2; k < last; k += 1 + (last - first) / (4 * first_intervals)) {
    points.push_back((record.times()[k] - start) / recurrence.period);
  }
  points.push_back(1);
  PeriodicOrbit orbit = fit(Mesh(points).refined_to(first_intervals));
  for (int round = 0; round < rounds; ++round) {
    orbit = fit(ErrorProfile(orbit.profile, Scales(system, orbit)).mesh_for(goal, system, orbit));
  }
  return orbit;
}

PeriodicOrbit orbit_in_series(System& system, const Record& series) {
  constexpr double good_match = 0.05;
  constexpr double passable_match = 0.1;
  std::optional<Recurrence> chosen;
  for (const double skipped : {0.5, 0.0}) {
    const double from = std::lerp(series.start(), series.end(), skipped);
    Vector sizes(series.states());
    for (int i = 0; i < series.states(); ++i)
      sizes[i] = series.range(i, from, series.end()).width();
    const std::vector<Recurrence> found = recurrences(system, series, from, sizes);
    if (found.empty()) continue;
    // Noise sets the level of the best match. The shortest period near that level is taken.
    const double best = std::ranges::min(found, {}, &Recurrence::mismatch).mismatch;
    if (best > good_match && skipped > 0) continue;
    chosen = *std::ranges::find_if(found, [best](const Recurrence& candidate) {
      return candidate.mismatch <= std::max(2 * best, 2e-3);
    });
    break;
  }
  if (!chosen) {
    const Recurrence overlap = best_overlap(series);
    if (overlap.mismatch <= passable_match) chosen = overlap;
  }
  if (!chosen)
    give_up("the time series holds no whole period: its end does not repeat an earlier part");
  const int samples = series.piece_at(chosen->end) - series.piece_at(chosen->end - chosen->period);
  return fit_orbit(system, series, *chosen, std::clamp(samples / 2, 20, 200));
}

}  // namespace orbitau::core
