// What a picture of branches has on its vertical axis, and how much of it is in view.
#pragma once

#include "plot/scene.hpp"
#include "report/tracks.hpp"

namespace orbitau::report {

struct Quantity {
  std::string label;
  /// Its least and greatest value at a point. They differ where an orbit is shown by its extrema.
  std::function<Range(const Node&)> at;
  /// Whether it is a rate of growth, so that 0 is the limit of stability.
  bool is_growth = false;
};

/// The extrema of a state. A solution that never changes, as in a linear model, is shown by its
/// rate of growth instead, and an angle that advances by its mean rate.
Quantity quantity_for(const std::vector<Track>& tracks, const std::string& name, int state);

/// A branch that runs off to infinity is shown only as far as leaves the rest visible.
Range limits_for(const std::vector<Track>& tracks, const Quantity& quantity, const Range& x);

}  // namespace orbitau::report
