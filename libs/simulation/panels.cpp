#include "simulation/panels.hpp"

#include "algebra/switches.hpp"

namespace orbitau::core {

Panels::Panels(System& system, const Record& record)
    : record_(record), are_used_(!system.linearization().integrals().empty()) {
  if (!are_used_) return;
  System::Kinks& kinks = system.kinks();
  std::vector<NodeId> sides;
  for (int k = 0; k < count(kinks.nodes); ++k) {
    if (system.graph().depends(kinks.nodes[k], uses::scan)) sides.push_back(kinks.side_nodes[k]);
  }
  kinks_ = count(sides);
  if (kinks_ > 0) sides_ = system.compile(sides, 1);
}

void Panels::cover(double from, double to, Vector& boundaries) const {
  const View times = record_.times();
  boundaries.clear();
  const auto split = [&](double start, double end, int parts) {
    for (int k = 0; k < parts; ++k) boundaries.push_back(std::lerp(start, end, 1.0 * k / parts));
  };
  const int stride = 1 << std::max(level_, 0);
  const int parts = 1 << std::max(-level_, 0);
  constexpr int panels_before_record = 32;
  if (from < times.front() - 1e-9 * (to - from))
    split(from, times.front(), panels_before_record * parts / stride);
  // Panels start at fixed pieces, so that the integrals are smooth within a step. The history,
  // which ends in a kink, and the last piece, which may be tentative, are not joined to others.
  const int first = record_.piece_at(from);
  const int last = record_.piece_at(to);
  for (int k = times[first] <= 0 ? first : first - first % stride; k <= last; ++k) {
    if (k % stride == 0 || times[k] <= 0 || k + 1 == record_.pieces())
      split(times[k], times[k + 1], parts);
  }
  boundaries.push_back(times[last + 1]);
  if (to > boundaries.back()) boundaries.push_back(to);
  const auto regular = std::ssize(boundaries);
  boundaries.insert(boundaries.end(), std::ranges::upper_bound(changes_, from),
                    std::ranges::upper_bound(changes_, to));
  std::inplace_merge(boundaries.begin(), boundaries.begin() + regular, boundaries.end());
}

bool Panels::lay_rule(LagRule& rule, const Window& window, double start, long epoch,
                      double time) const {
  if (is_implicit_ || level_ <= 0) return false;
  View steps = record_.times();
  while (steps.size() > 1 && steps.back() > start) steps = steps.first(steps.size() - 1);
  rule.lay(window, {steps, rough_times_, coarsest - level_, epoch}, time);
  return true;
}

// A kink is looked at for a lag of zero: it sees the same states.
void Panels::find_kinks(Trajectory& trajectory, double from) {
  /// A piece is one step, within which the error control lets a state turn at most once or twice.
  constexpr int samples_in_piece = 4;
  if (!sides_) return;
  std::erase_if(changes_, [&](double time) { return time < record_.start() || time > from; });
  const View times = record_.times();
  Vector samples;
  for (int k = record_.piece_at(from); k < record_.pieces(); ++k) {
    for (int j = 0; j < samples_in_piece; ++j)
      samples.push_back(std::lerp(times[k], times[k + 1], 1.0 * j / samples_in_piece));
  }
  samples.push_back(times[record_.pieces()]);
  const Vector lags(samples.size(), 0.0);
  const auto evaluate = [&](View at, Span rows) {
    sides_->run(trajectory, at, rows, View(lags).first(at.size()));
  };
  const SampledFunctions sides{kinks_, evaluate};
  for (const SwitchBracket& bracket : bracket_switches(sides, samples)) {
    const double time = locate_switch(sides, bracket);
    const auto place = std::ranges::lower_bound(changes_, time);
    if (place == changes_.end() || *place != time) changes_.insert(place, time);
  }
  rough_times_ = changes_;
  rough_times_.insert(std::ranges::lower_bound(rough_times_, 0.0), 0.0);
}

}  // namespace orbitau::core
