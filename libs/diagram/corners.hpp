// The points of a plane through which a second curve has to pass: those of codimension two, and
// those where a curve ceases to bound stability.
#pragma once

#include "diagram/ledger.hpp"

namespace orbitau::core {

struct Corner {
  /// The ledger's entry of the curve on which it lies, and the kind of that curve's solutions.
  int entry = 0;
  Solutions solutions = Solutions::equilibria;
  PointRecord point;
  std::string_view title;
  /// How far from the point it may be, in shares of the box.
  double doubt = 0;
  /// Whether the second curve is one of orbits.
  bool needs_orbits = false;
  /// Whether the second curve is sure to bound stability, as the folds of a Bautin point do.
  bool is_vital = false;
};

/// The corners that no second curve passes. Without orbits, their curves are not missed.
std::vector<Corner> lone_corners(Ledger& ledger, bool with_orbits);

}  // namespace orbitau::core
