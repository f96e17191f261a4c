// Finds where a record repeats itself. The candidates for a period are the times between upward
// crossings of one state's middle value. Each is judged by all states over a whole period, so
// several peaks within a period do no harm.
#pragma once

#include "model/system.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

struct Recurrence {
  /// The last whole period is [end - period, end].
  double end = 0;
  double period = 0;
  /// The root-mean-square difference from the period before, as a share of the amplitude.
  double mismatch = infinity;
};

/// The candidates within [from, record.end()], by rising period. `sizes` has each state's
/// amplitude.
std::vector<Recurrence> recurrences(System& system, const Record& record, double from, View sizes);

/// For a record of one or two periods, which may cross its middle too seldom: the shortest shift of
/// the whole that matches about best. Its mismatch is infinite if no state moves.
Recurrence best_overlap(const Record& record);

}  // namespace orbitau::core
