#include "simulation/recurrence.hpp"

#include "algebra/scalar.hpp"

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

Recurrence best_overlap(const Record& record) {
  constexpr int shifts = 1000;
  constexpr int fewest_shifts = 350;  // with three periods the crossings serve
  constexpr double as_good = 0.02;
  const double span = record.end() - record.start();
  Vector worst(shifts + 1, 0.0);
  bool moves = false;
  for (int i = 0; i < record.states(); ++i) {
    const double size = record.range(i, record.start(), record.end()).width();
    if (size == 0) continue;
    moves = true;
    Vector values(shifts + 1);
    for (int j = 0; j <= shifts; ++j)
      values[j] = record.value(i, record.start() + span * j / shifts) / size;
    for (int shift = fewest_shifts; shift <= shifts; ++shift) {
      double squares = 0;
      for (int j = shift; j <= shifts; ++j) squares += std::norm(values[j] - values[j - shift]);
      worst[shift] = std::max(worst[shift], std::sqrt(squares / (shifts + 1 - shift)));
    }
  }
  if (!moves) return {};
  const double best = *std::min_element(worst.begin() + fewest_shifts, worst.end());
  int shift = fewest_shifts;
  while (worst[shift] > std::max(2 * best, as_good)) ++shift;
  while (shift < shifts && worst[shift + 1] < worst[shift]) ++shift;
  return {record.end(), span * shift / shifts, worst[shift]};
}

}  // namespace orbitau::core
