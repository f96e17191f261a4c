// Adaptive bisection of the panels that cover a kernel's window. The caller says what is fitted on
// a panel, and when that fit is good enough. A panel is any type with the ends `from` and `to`.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// Whether halving a panel is pointless, because too few floating-point numbers lie within it.
inline bool is_too_short_to_halve(double from, double to, double window_length) {
  /// With fewer numbers, the nodes nearest to a panel's ends would round to the ends.
  constexpr double fewest_numbers = 256;
  /// Numbers do not run out next to zero. So near to it, even lag^-0.9 has 1e-12 of its mass left.
  constexpr double nearest_to_zero = 1e-120;
  const double place = std::max({std::abs(from), std::abs(to), nearest_to_zero * window_length});
  return to - from < fewest_numbers * epsilon * place;
}

/// Halves panels in rounds, until all are resolved or too short. They come and go in ascending
/// order. Returns false if that would take more than `most_panels`, and then leaves so many.
///
/// test_for(panels) gives a round's predicate is_resolved(panel). It is made anew for each round,
/// since a narrow peak's mass is overrated until the peak is resolved.
/// halves(panel, middle) gives the pair of panels on the two sides of the middle.
template <class Panel, class TestFor, class Halves>
bool bisect_panels(std::vector<Panel>& panels, int most_panels, TestFor test_for, Halves halves) {
  const double length = panels.empty() ? 0.0 : panels.back().to - panels.front().from;
  bool has_room = true;
  for (int tested = 0; has_room && tested < count(panels);) {
    tested = count(panels);
    const auto is_resolved = test_for(panels);
    for (int k = 0; k < tested; ++k) {
      Panel& panel = panels[k];
      if (is_resolved(panel) || is_too_short_to_halve(panel.from, panel.to, length)) continue;
      has_room = count(panels) < most_panels;
      if (!has_room) break;
      auto [near, far] = halves(panel, (panel.from + panel.to) / 2);
      panel = std::move(near);
      panels.push_back(std::move(far));
    }
  }
  std::ranges::sort(panels, {}, &Panel::from);
  return has_room;
}

}  // namespace orbitau::core
