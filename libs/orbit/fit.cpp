#include "orbit/fit.hpp"

#include <tuple>

#include "orbit/adaptation.hpp"
#include "orbit/unwinding.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

/// One period of a record, as a function of the phase.
class Cycle {
 public:
  static constexpr int degree = 4;

  Cycle(System& system, const Record& record, const Recurrence& recurrence, Vector advance)
      : system_(system),
        record_(record),
        start_(recurrence.end - recurrence.period),
        period_(recurrence.period),
        advance_(std::move(advance)) {
    advance_.resize(record.states(), 0.0);
  }

  [[nodiscard]] PeriodicOrbit on(Mesh mesh) const {
    int piece = 0;
    const auto sample = [&](int /*interval*/, double phase, Span values) {
      const double time = start_ + phase * period_;
      piece = record_.piece_at(time, piece);
      for (int i = 0; i < record_.states(); ++i)
        values[i] = record_.value(piece, i, time) - advance_[i] * phase;
    };
    PeriodicOrbit orbit{
        PiecewisePolynomial::interpolating(std::move(mesh), degree, record_.states(), sample),
        period_};
    orbit.profile.set_advance(advance_);
    return orbit;
  }

  /// The mesh with every so many of the record's own times.
  [[nodiscard]] Mesh thinned(int most_pieces) const {
    Vector points{0.0};
    const int first = record_.piece_at(start_);
    const int last = record_.piece_at(start_ + period_);
    for (int k = first + 2; k < last; k += 1 + (last - first) / most_pieces)
      points.push_back(phase_of(k));
    points.push_back(1);
    return Mesh(std::move(points));
  }

  /// Halves the pieces that miss a step or a sample of the record, until none does.
  [[nodiscard]] PeriodicOrbit following(Mesh mesh, int most_pieces) const {
    constexpr double visible = 2e-3;
    constexpr double above_noise = 5;
    for (;;) {
      PeriodicOrbit orbit = on(mesh);
      const Scales scales(system_, orbit);
      Vector misfits(mesh.pieces());
      Vector middles(mesh.pieces());
      for (int k = 0; k < mesh.pieces(); ++k)
        std::tie(misfits[k], middles[k]) = misfit(orbit.profile, scales, k);
      Vector sorted = misfits;
      std::ranges::sort(sorted);
      const double threshold = std::max(visible, above_noise * sorted[sorted.size() / 2]);
      Vector cuts;
      for (int k = 0; k < mesh.pieces(); ++k) {
        if (misfits[k] > threshold) cuts.push_back(middles[k]);
      }
      mesh = mesh.including(cuts);
      if (mesh.pieces() == orbit.profile.pieces() || mesh.pieces() > most_pieces) return orbit;
    }
  }

 private:
  [[nodiscard]] double phase_of(int knot) const {
    return (record_.times()[knot] - start_) / period_;
  }

  /// A piece's largest relative miss at the record's times, and the phase of the middle one.
  [[nodiscard]] std::pair<double, double> misfit(const PiecewisePolynomial& profile,
                                                 const Scales& scales, int k) const {
    const Mesh& mesh = profile.mesh();
    const int first = record_.piece_at(start_ + mesh[k] * period_) + 1;
    const int last = record_.piece_at(start_ + mesh[k + 1] * period_);
    double worst = 0;
    for (int knot = first; knot <= last; ++knot) {
      const double x = to_local(phase_of(knot), mesh[k], mesh[k + 1]);
      for (int i = 0; i < profile.states(); ++i) {
        const double miss = chebyshev_sum(profile.at(k, i), profile.terms(), x) +
                            advance_[i] * phase_of(knot) -
                            right_end(record_.at(knot - 1, i), record_.terms());
        worst = std::max(worst, std::abs(miss) / scales.local(profile, k, i));
      }
    }
    return {worst, phase_of((first + last + 1) / 2)};
  }

  System& system_;
  const Record& record_;
  double start_;
  double period_;
  Vector advance_;
};

Cycle cycle_in(System& system, const Record& record, const Recurrence& recurrence) {
  const std::optional<Vector> advance = advance_over(system, record, recurrence);
  if (!advance) give_up("over that period, the angles do not gain whole turns");
  return {system, record, recurrence, *advance};
}

}  // namespace

// Equidistribution sees only what the last mesh has sampled, so the record checks its result.
PeriodicOrbit fit_orbit(System& system, const Record& record, const Recurrence& recurrence,
                        int most_intervals) {
  constexpr int rounds = 3;
  constexpr int first_intervals = 24;
  const MeshGoal goal{
      .degree = Cycle::degree, .local_error = 2e-5, .most_intervals = most_intervals};
  const Cycle cycle = cycle_in(system, record, recurrence);
  const int most_pieces = 4 * std::max(most_intervals, 2 * first_intervals);
  PeriodicOrbit orbit =
      cycle.following(cycle.thinned(4 * first_intervals).refined_to(first_intervals), most_pieces);
  for (int round = 1; round <= rounds; ++round) {
    Mesh mesh = ErrorProfile(orbit.profile, Scales(system, orbit)).mesh_for(goal, system, orbit);
    orbit =
        round < rounds ? cycle.on(std::move(mesh)) : cycle.following(std::move(mesh), most_pieces);
  }
  return orbit;
}

PeriodicOrbit orbit_on_steps(System& system, const Record& record, const Recurrence& recurrence) {
  /// As many as fit_orbit may take.
  constexpr int most_pieces = 8000;
  const Cycle cycle = cycle_in(system, record, recurrence);
  return cycle.on(cycle.thinned(most_pieces));
}

PeriodicOrbit orbit_in_series(System& system, const Record& samples) {
  constexpr double good_match = 0.05;
  constexpr double passable_match = 0.1;
  /// Of the series, the most that may be lost to a lag.
  constexpr double short_lag = 0.01;
  std::optional<Record> unwound;
  if (system.model().has_angles)
    unwound = without_advance(system, samples, short_lag * (samples.end() - samples.start()));
  const Record& series = unwound ? *unwound : samples;
  std::optional<Recurrence> chosen;
  for (const double skipped : {0.5, 0.0}) {
    const double from = std::lerp(series.start(), series.end(), skipped);
    Vector sizes(series.states());
    for (int i = 0; i < series.states(); ++i)
      sizes[i] = series.range(i, from, series.end()).width();
    std::vector<Recurrence> found = recurrences(system, series, from, sizes);
    std::erase_if(found,
                  [&](const Recurrence& each) { return !advance_over(system, samples, each); });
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
  const int in_period =
      series.piece_at(chosen->end) - series.piece_at(chosen->end - chosen->period);
  return fit_orbit(system, samples, *chosen, std::clamp(in_period / 2, 20, 200));
}

}  // namespace orbitau::core
