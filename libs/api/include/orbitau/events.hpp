// What happens on a branch or a curve, and how it ends.
#pragma once

#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace orbitau {

/// A bifurcation on a branch. In two parameters it is the type of a curve.
enum class EventType { hopf, fold, branch_point, period_doubling, torus };

/// A point of codimension two, on a curve.
enum class CurveEventType { cusp, bautin, bogdanov_takens, zero_hopf, double_hopf, resonance };

enum class Stop {
  reached,
  max_period,
  max_points,
  hopf,
  closed,
  stalled,
  interrupted,
  range,
  unbounded,
  joined
};

/// The words of the flags, the JSON and Python: "period-doubling".
std::string_view name_of(EventType type);
std::string_view name_of(CurveEventType type);
std::string_view name_of(Stop stop);

/// All values of each type, in their order.
std::vector<EventType> event_types();
std::vector<CurveEventType> curve_event_types();
std::vector<Stop> stops();

}  // namespace orbitau

#pragma GCC visibility pop
