// Ends at which no step succeeds because there is nothing beyond them, and which are therefore no
// shortfall of a diagram.
#pragma once

#include "diagram/ledger.hpp"

namespace orbitau::core {

/// Renames a stall at an edge of the range that is zero, where the model loses its meaning, and
/// where a delay reaches zero.
void understand_ends(System& system, Branch& branch, const Course& course);

/// Renames a stall at a point where several branches of equilibria cross, which the corrector
/// cannot pass. Returns a remark on each such point.
std::vector<std::string> end_in_multiple_branch_points(SteadyEquations& equations,
                                                       std::span<Ledger::Entry> entries,
                                                       const Course& course);

/// A branch point that two branches of equilibria pass stays an event of the first, and becomes a
/// point of the second, as it is of a branch that starts there.
void list_branch_points_once(std::span<Ledger::Entry> entries, const Sameness& sameness);

}  // namespace orbitau::core
