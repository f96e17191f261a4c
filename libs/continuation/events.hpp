// Bifurcations along a branch. The k-th largest nontrivial modulus is a continuous function of
// arclength, so each change of the unstable count brackets a zero of its logarithm, however the
// multipliers merge and split. Crossings that cancel within a step show when the multipliers of its
// two ends are paired, or in a parabola through three points; such a step is halved.
#pragma once

#include "continuation/segment.hpp"

namespace orbitau::core {

enum class EventType { hopf, fold, branch_point, period_doubling, torus };

std::string_view name_of(EventType type);

struct Crossing {
  EventType type = EventType::fold;
  Probe probe;
  /// False if the point could only be bracketed.
  bool located = true;
};

class EventFinder {
 public:
  EventFinder(System& system, Analyzer& analyzer, const Metric& metric, int parameter)
      : system_(system), analyzer_(analyzer), metric_(metric), parameter_(parameter) {}

  /// In their order along the branch.
  std::vector<Crossing> between(const Probe& start, const Probe& end);

  /// For three successive points: the crossings of a multiplier that leaves one side of the unit
  /// circle and returns between two of them. `in_first` tells between which.
  std::vector<Crossing> excursion(const Probe& first, const Probe& second, const Probe& third,
                                  bool& in_first);

 private:
  void scan(Segment& segment, const Probe& left, const Probe& right, int depth,
            std::vector<Crossing>& found);

  System& system_;
  Analyzer& analyzer_;
  const Metric& metric_;
  int parameter_;
  /// Whether the parameter reverses on the segment in hand.
  bool turns_ = false;
};

}  // namespace orbitau::core
