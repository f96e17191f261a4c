// Models whose orbits are circles, so that their branches are known in closed form.
#pragma once

#include "support.hpp"

namespace orbitau::core::test {

using Expected = std::vector<std::pair<EventType, double>>;

/// The reported errors must cover the true ones, apart from the `digits` that the reference lacks.
inline void check_events(const Followed& branch, const Expected& expected, double within = 1e-8,
                         double digits = 0) {
  REQUIRE(branch.events.size() == expected.size());
  for (int k = 0; k < count(expected); ++k) {
    CHECK(kind_of(branch.events[k].type).name == kind_of(expected[k].first).name);
    const double error = std::abs(branch.value(branch.events[k].point) - expected[k].second);
    CHECK(error < within);
    CHECK(error <= branch.events[k].errors[0] + digits);
  }
}

inline int intervals_of(const PointRecord& point) {
  return std::any_cast<const RecordedOrbit&>(point.solution).summary.intervals;
}

inline Way on_fine_mesh() {
  Way options;
  options.accuracy = {.intervals = 16, .degree = 8};
  return options;
}

/// A rotation of period 2 pi whose radius grows at the rate g, with more equations.
inline std::string rotation(double start, const std::string& g, const std::string& more = "") {
  return formatted("param p = {}\nlet q = x^2 + y^2\nlet g = {}\nx' = g*x - y\ny' = g*y + x\n{}",
                   start, g, more);
}

/// In a frame that turns half as fast as the orbit, u has a pitchfork at p = 0.1, to
/// |u|^2 = p - 0.1. That is a period doubling.
inline std::string doubling_rotation(double start, const std::string& history,
                                     const std::string& saturation = "- r") {
  return rotation(start, "1 - q",
                  "let r = u^2 + v^2\nlet h = p - 1.1 " + saturation +
                      "\n"
                      "u' = h*u - v/2 + x*u + y*v\n"
                      "v' = h*v + u/2 + y*u - x*v\nhistory " +
                      history);
}

}  // namespace orbitau::core::test
