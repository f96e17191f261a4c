// Where a step has to end. The solution is not smooth at t = 0 and at the breaks, and a delay
// carries such a kink from the time k to the times at which t - delay = k. It is one order smoother
// there, unless the delay is neutral. A step that straddles a kink loses its order.
#pragma once

#include <map>

#include "simulation/stages.hpp"

namespace orbitau::core {

class Stops {
 public:
  Stops(System& system, const Record& record, Stages& stages);

  /// Goes past the stops up to a time, and tells whether there were any.
  bool pass(double time);
  /// Infinity if there is none.
  [[nodiscard]] double next() const { return ahead_.empty() ? infinity : ahead_.begin()->first; }

  /// Where a varying delay carries a kink shows only once a step has passed it. This looks at the
  /// record's last piece, but for `margin` at each end. It adds the first such stop, if there is
  /// one.
  bool add_missed_stop(double margin);

  /// The longest step from the record's end in which no delay passes over more than so many pieces.
  /// A longer one could miss a pulse in the past, which none of its stages reads.
  [[nodiscard]] double longest_step(int pieces);
  /// The longest varying delay so far.
  [[nodiscard]] double longest_varying_delay() const { return longest_varying_; }

 private:
  /// For each time, how many more delays may carry it.
  using Kinks = std::map<double, int>;
  struct Crossing {
    double kink = not_a_number;
    double time = 0;
  };

  void add(double time, int carries);
  void carry(double time, int carries);

  System& system_;
  const Record& record_;
  Stages& stages_;
  Kinks ahead_, behind_;
  long listed_periods_ = 0;
  /// For each delay, the constant ones first: its last value, and the piece that it read.
  Vector delays_;
  std::vector<int> pieces_;
  /// For each varying delay, the last one that became a stop.
  std::vector<Crossing> crossings_;
  double longest_varying_ = 0;
};

}  // namespace orbitau::core
