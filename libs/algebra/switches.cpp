#include "algebra/switches.hpp"

namespace orbitau::core {

std::vector<SwitchBracket> bracket_switches(const SampledFunctions& sides, View points) {
  Vector rows(sides.count * points.size());
  sides.evaluate(points, rows);
  std::vector<SwitchBracket> brackets;
  for (int f = 0; f < sides.count; ++f) {
    const View row = View(rows).subspan(f * points.size(), points.size());
    for (int j = 0, last = -1; j < count(row); ++j) {
      if (std::isnan(row[j])) continue;
      if (last >= 0 && row[j] != row[last])
        brackets.push_back({f, points[last], points[j], row[last]});
      last = j;
    }
  }
  return brackets;
}

double locate_switch(const SampledFunctions& sides, const SwitchBracket& bracket) {
  auto [function, from, to, side] = bracket;
  const double rounding = epsilon * std::max(std::abs(from), std::abs(to));
  Vector values(sides.count);
  // Among subnormal numbers the rounding underflows, and the numbers run out first.
  for (double middle = (from + to) / 2; to - from > rounding && from < middle && middle < to;
       middle = (from + to) / 2) {
    sides.evaluate(View(&middle, 1), values);
    (values[function] == side ? from : to) = middle;
  }
  return to;
}

}  // namespace orbitau::core
