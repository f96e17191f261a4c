#include "orbit/recurrence.hpp"

#include "numerics/errors.hpp"
#include "numerics/scalar.hpp"
#include "orbit/adaptation.hpp"

namespace orbitau::core {
namespace {

constexpr int most_peaks = 64;

/// A crossing counts only after a dip well below the level, so that noise adds none.
Vector upward_crossings(const Record& record, int state, double from) {
  const Range range = record.range(state, from, record.end());
  const double level = range.min + 0.5 * range.width();
  const View times = record.times();
  Vector crossings;
  bool armed = false;
  for (int k = record.piece_at(from); k < record.pieces(); ++k) {
    const double after = right_end(record.at(k, state), record.terms()) - level;
    if (armed && after > 0) {
      const auto height = [&](double time) { return record.value(k, state, time) - level; };
      const double before = height(times[k]);
      crossings.push_back(before >= 0 ? times[k]
                                      : find_root(height, {times[k], before}, {times[k + 1], after},
                                                  1e-8 * (times[k + 1] - times[k])));
      armed = false;
    }
    armed = armed || after < -0.15 * range.width();
  }
  return crossings;
}

/// Sampled at the record's own pieces, which crowd where something happens.
double mismatch(const Record& record, double end, double period, double span, View sizes) {
  constexpr int most_samples = 100;
  const int last = record.piece_at(end);
  const int first = record.piece_at(std::max(end - span, record.start() + period));
  if (last - first < 2) return infinity;
  Vector squares(sizes.size(), 0.0);
  int samples = 0;
  for (int k = last; k > first; k -= 1 + (last - first) / most_samples, ++samples) {
    const double time = record.times()[k];
    const int earlier = record.piece_at(time - period);
    for (int i = 0; i < count(sizes); ++i) {
      if (sizes[i] == 0) continue;
      const double change =
          (record.value(k, i, time) - record.value(earlier, i, time - period)) / sizes[i];
      squares[i] += change * change;
    }
  }
  return std::sqrt(std::ranges::max(squares) / samples);
}

/// The state that best keeps up its amplitude.
int liveliest_state(const Record& record, double from, View sizes) {
  int best = 0;
  double most = 0;
  for (int i = 0; i < count(sizes) && most < 0.9; ++i) {
    const double share =
        record.range(i, (from + record.end()) / 2, record.end()).width() / sizes[i];
    if (share > most && sizes[i] > 0) {
      most = share;
      best = i;
    }
  }
  return best;
}

}  // namespace

std::vector<Recurrence> recurrences(System& system, const Record& record, double from, View sizes) {
  const double delay = system.longest_delay();
  std::vector<Recurrence> found;
  const auto add = [&](double end, double period) {
    found.push_back({end, period, mismatch(record, end, period, std::max(period, delay), sizes)});
  };
  if (system.forced()) {
    const double cycle = system.forcing_period();
    const double end = cycle * std::floor(record.end() / cycle + 1e-9);
    for (int k = 1; k <= most_peaks && end - k * cycle >= from - 1e-9 * cycle; ++k)
      add(end, k * cycle);
    return found;
  }
  const Vector crossings = upward_crossings(record, liveliest_state(record, from, sizes), from);
  for (int k = 1; k <= most_peaks && k < count(crossings); ++k) {
    add(crossings.back(), crossings.back() - crossings[crossings.size() - 1 - k]);
  }
  return found;
}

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
  for (const double skipped : {0.5, 0.0}) {
    const double from = std::lerp(series.start(), series.end(), skipped);
    Vector sizes(series.states());
    for (int i = 0; i < series.states(); ++i)
      sizes[i] = series.range(i, from, series.end()).width();
    const std::vector<Recurrence> found = recurrences(system, series, from, sizes);
    if (found.empty()) continue;
    // Noise sets the level of the best match. The shortest period near that level is taken.
    const double best = std::ranges::min(found, {}, &Recurrence::mismatch).mismatch;
    if (best > 0.05 && skipped > 0) continue;
    const Recurrence& chosen = *std::ranges::find_if(found, [best](const Recurrence& candidate) {
      return candidate.mismatch <= std::max(2 * best, 2e-3);
    });
    const int samples = series.piece_at(chosen.end) - series.piece_at(chosen.end - chosen.period);
    return fit_orbit(system, series, chosen, std::clamp(samples / 2, 20, 200));
  }
  give_up("the time series holds no whole period: it has to rise through its middle value twice");
}

}  // namespace orbitau::core
