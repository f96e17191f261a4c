// Bifurcations along a branch. The k-th largest nontrivial modulus is a continuous function of
// arclength, so each change of the unstable count brackets a zero of its logarithm, however the
// multipliers merge and split. Crossings that cancel within a step show when the multipliers of its
// two ends are paired, or when a modulus was heading for the circle fast enough to reach it. Such a
// step is halved.
#pragma once

#include "bifurcation/segment.hpp"
#include "continuation/outcomes.hpp"

namespace orbitau::core {

struct Crossing {
  EventType type = EventType::fold;
  Probe probe;
  /// False if the point could only be bracketed.
  bool located = true;

  [[nodiscard]] bool passes_one() const {
    return type == EventType::fold || type == EventType::branch_point;
  }
};

class EventFinder {
 public:
  EventFinder(System& system, Analyzer& analyzer, const Metric& metric, int parameter)
      : system_(system), analyzer_(analyzer), metric_(metric), parameter_(parameter) {}

  /// In their order along the branch. `previous` is the point before `start`, or null.
  std::vector<Crossing> between(const Probe* previous, const Probe& start, const Probe& end);

 private:
  /// Multipliers at a place on the segment's scale.
  struct Mark {
    double at = 0;
    const Spectrum* spectrum = nullptr;
  };

  static bool may_hide_crossings(Mark earlier, Mark left, Mark right);
  void scan(Segment& segment, Mark earlier, const Probe& left, const Probe& right, int depth);
  void locate_all(Segment& segment, Mark earlier, const Probe& left, const Probe& right, int depth);

  void add_together(Segment& segment, const Probe& below, const Probe& above,
                    const Crossing& located);

  System& system_;
  Analyzer& analyzer_;
  const Metric& metric_;
  int parameter_;
  /// Whether the parameter reverses on the segment in hand.
  bool turns_ = false;
  std::vector<Crossing> found_;
  int probes_left_ = 0;
};

}  // namespace orbitau::core
