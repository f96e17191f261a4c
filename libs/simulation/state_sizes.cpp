#include "simulation/state_sizes.hpp"

#include <numbers>

namespace orbitau::core {
namespace {

/// A state that has been zero is measured against at least this share of its largest value.
constexpr double floor_share = 1e-2;

}  // namespace

StateSizes::StateSizes(System& system, const Record& history, View initial, double tolerance)
    : tolerance_(tolerance),
      ranges_(initial.size()),
      floors_(initial.size(), 0.0),
      motions_(initial.size(), infinity) {
  for (int i = 0; i < count(initial); ++i) {
    ranges_[i].include(initial[i]);
    if (initial[i] == 0)
      floors_[i] = floor_share * history.range(i, history.start(), 0).magnitude();
    angles_.push_back(system.is_angle(i));
    const View levels = system.barriers(i);
    barriers_.emplace_back(levels.begin(), levels.end());
  }
}

void StateSizes::include(int state, double before, double after) {
  constexpr double fading = 0.98;
  Range& range = ranges_[state];
  range.include(after);
  if (range.min <= 0 && range.max >= 0)
    floors_[state] = std::max(floors_[state], floor_share * range.magnitude());
  motions_[state] =
      std::max(std::abs(after - before), fading * std::min(motions_[state], range.magnitude()));
}

double StateSizes::size(int state, double before, double after) const {
  constexpr double above_underflow = 1e-280;
  constexpr double smallest_oscillation = 1e-3;
  double size = std::max({std::abs(before), std::abs(after), floors_[state], above_underflow});
  // A small oscillation about a large value has to be resolved too, or the steps would sustain it.
  size = std::clamp(motions_[state] / smallest_oscillation, smallest_oscillation * size, size);
  // An angle's errors count against a turn, however many it has made.
  if (angles_[state])
    size =
        std::min(size, std::max(2 * std::numbers::pi, 16 * epsilon * std::abs(after) / tolerance_));
  for (const double level : barriers_[state]) {
    const double rounding = 16 * epsilon * std::abs(level) / tolerance_;
    size = std::min(size, std::max({std::abs(before - level), std::abs(after - level), rounding}));
  }
  return size;
}

void StateSizes::raise_floor(int state) {
  constexpr double noise_share = 1e-6;
  floors_[state] = std::max(floors_[state], noise_share * ranges_[state].magnitude());
}

}  // namespace orbitau::core
