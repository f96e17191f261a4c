// Turns changes of sign into events. A sign counts only beyond its error, so each function is
// compared with the last point at which it was sure, which may lie several steps back. The growth
// rates are the cross-check: each that changes its sign is either claimed by the event of a test
// function, or is located as an event of its own.
#pragma once

#include <memory>

#include "continuation/location.hpp"
#include "continuation/scan.hpp"

namespace orbitau::core::continuation {

class Detector {
 public:
  Detector(Problem& problem, const EventAccuracy& accuracy)
      : problem_(&problem), accuracy_(accuracy) {}

  /// The events of the next step, in their order. Nothing if one cannot be located, and the step
  /// is then forgotten. With `insist`, such an event is given with the step as its error.
  std::optional<std::vector<TestZero>> examine(const Arc& arc, const Point& from, const Point& to,
                                               bool insist);

 private:
  /// What is remembered of one function. Places are arclengths from the curve's start.
  struct Watch {
    /// The last sure reading.
    int sign = 0;
    Sample sure;
    /// Since then: the point at which it was smallest, and the parameters' extremes.
    std::shared_ptr<const Point> smallest;
    double smallest_at = 0;
    int smallest_after = 0;
    Vector lowest, highest;
  };
  /// A growth rate whose crossing at this place has been reported.
  struct Claim {
    double at = 0;
    int rank = 0;
  };
  struct Memory {
    std::vector<Watch> watches;
    std::vector<Claim> claims;
    /// The start of the last step, with its readings alone.
    Point before;
    double last_length = 0;
    double travelled = 0;
    int points = 1;
  };
  class Step;

  Problem* problem_;
  EventAccuracy accuracy_;
  Memory memory_;
};

}  // namespace orbitau::core::continuation
