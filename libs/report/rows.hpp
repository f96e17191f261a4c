// What the text, the CSV and the pictures share.
#pragma once

#include "algebra/vectors.hpp"
#include "orbitau/output.hpp"
#include "support/format.hpp"

namespace orbitau::report {

using core::count;
using core::formatted;
using core::not_a_number;

/// A point or an event.
struct BranchRow {
  const BranchPoint* point = nullptr;
  const Event* event = nullptr;
};

/// The points and the events in their order along a branch.
std::vector<BranchRow> rows_of(const std::vector<BranchPoint>& points,
                               const std::vector<Event>& events);

/// The names of the states; none if there are no points.
std::vector<std::string> states_of(const std::vector<BranchPoint>& points);

/// Whether no state moves at all: the zero of a linear model, or an equilibrium.
inline bool is_constant(const Orbit& orbit) { return orbit.minima() == orbit.maxima(); }

/// A result may have been put together by hand. These throw InputError unless its sizes agree.
void require_consistent(const Chart& chart);
void require_consistent(const TimeSeries& series);
void require_consistent(const Solution& solution);

/// The rightmost root that is not trivial. Null if there is none.
const CharacteristicRoot* rightmost_root(const Equilibrium& equilibrium);

}  // namespace orbitau::report
