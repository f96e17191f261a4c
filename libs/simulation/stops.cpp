#include "simulation/stops.hpp"

#include "algebra/scalar.hpp"

namespace orbitau::core {
namespace {

/// More kinks than this are left to the error control.
constexpr int most_kinks = 500;

/// After four carries a kink is beyond the steps' order. Many delays get fewer.
int carries_for(int delays) {
  int carries = 0;
  for (double kinks = delays; carries < 4 && kinks <= most_kinks; ++carries)
    kinks *= (delays + carries + 1.0) / (carries + 2);
  return carries;
}

}  // namespace

Stops::Stops(System& system, const Record& record, Stages& stages)
    : system_(system),
      record_(record),
      stages_(stages),
      crossings_(system.all_delays().varying().size()) {
  for (const Delays::Delay& delay : system.all_delays().fixed())
    delays_.push_back(system.value(delay.node));
  delays_.resize(delays_.size() + crossings_.size(), 0.0);
  pieces_.resize(delays_.size());
  ahead_[0] = carries_for(count(delays_));
}

// Sums of the same delays in another order differ by rounding.
void Stops::add(double time, int carries) {
  constexpr double same_stop = 1e-13;
  const auto near = ahead_.lower_bound(time - same_stop * time);
  if (near != ahead_.end() && near->first <= time + same_stop * time) {
    near->second = std::max(near->second, carries);
  } else {
    ahead_[time] = carries;
  }
}

void Stops::carry(double time, int carries) {
  const std::vector<Delays::Delay>& fixed = system_.all_delays().fixed();
  for (int k = 0; k < count(fixed) && count(ahead_) < most_kinks; ++k) {
    if (delays_[k] > 1e-9 * time) add(time + delays_[k], carries - (fixed[k].is_neutral ? 0 : 1));
  }
  if (crossings_.empty()) return;
  behind_[time] = carries;
  if (count(behind_) > most_kinks) behind_.erase(behind_.begin());
}

bool Stops::pass(double time) {
  const Model& model = system_.model();
  while (!model.breaks.empty() &&
         static_cast<double>(listed_periods_ - 1) * system_.forcing_period() <= time) {
    const double period = system_.forcing_period();
    const double start = static_cast<double>(listed_periods_++) * period;
    for (const NodeId node : model.breaks)
      add(start + floored_remainder(system_.value(node), period), 1);
  }
  const bool any = next() <= time;
  while (next() <= time) {
    const auto [kink, carries] = *ahead_.begin();
    ahead_.erase(ahead_.begin());
    if (carries > 0) carry(kink, carries);
  }
  return any;
}

bool Stops::add_missed_stop(double margin) {
  if (crossings_.empty()) return false;
  const double start = record_.times()[record_.pieces() - 1];
  const double from = start + margin;
  const double to = record_.end() - margin;
  if (from >= to) return false;
  const Vector before = stages_.varying_delays(from);
  const Vector after = stages_.varying_delays(to);
  std::ranges::copy(after, delays_.end() - count(after));
  int earliest = -1;
  Crossing first{.time = infinity};
  for (int k = 0; k < count(after); ++k) {
    longest_varying_ = std::fmax(longest_varying_, after[k]);
    const Sample left{from, from - before[k]};
    const Sample right{to, to - after[k]};
    if (!std::isfinite(left.value + right.value)) continue;
    const auto [low, high] = std::minmax(left.value, right.value);
    for (auto kink = behind_.upper_bound(low); kink != behind_.end() && kink->first < high;
         ++kink) {
      // A crossing moves a little when its step is taken again, and does not count twice.
      const double source = kink->first;
      if (source == crossings_[k].kink && crossings_[k].time >= start - margin) continue;
      const double time =
          find_root([&](double at) { return at - stages_.varying_delays(at)[k] - source; },
                    {from, left.value - source}, {to, right.value - source}, 4 * epsilon * to);
      if (time >= first.time) continue;
      first = {source, time};
      earliest = k;
    }
  }
  if (earliest < 0) return false;
  crossings_[earliest] = first;
  add(first.time,
      behind_[first.kink] - (system_.all_delays().varying()[earliest].is_neutral ? 0 : 1));
  return true;
}

double Stops::longest_step(int pieces) {
  double longest = infinity;
  for (int k = 0; k < count(delays_); ++k) {
    const double read_at = record_.end() - delays_[k];
    pieces_[k] = record_.piece_at(read_at, pieces_[k]);
    if (pieces_[k] + pieces < record_.pieces())
      longest = std::min(longest, record_.times()[pieces_[k] + pieces] - read_at);
  }
  return longest;
}

}  // namespace orbitau::core
