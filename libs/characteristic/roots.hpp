// The rightmost characteristic roots, with none missing. The equation bounds the roots right of a
// line, the argument principle counts them, and Newton's method finds them one by one. Where it
// finds too few, the rectangle is bisected until a start lies near enough to each.
#pragma once

#include <string>

#include "characteristic/single_root.hpp"
#include "floquet/verdict.hpp"

namespace orbitau::core {

struct Roots {
  /// By falling real part: all roots right of `abscissa`, and perhaps a few beyond it.
  std::vector<CharacteristicRoot> found;
  double abscissa = infinity;
  /// Where the roots of a neutral equation may accumulate.
  double essential_abscissa = -infinity;
  /// Why unstable roots may be missing, or "".
  std::string shortfall;
  /// Why the line lies no further left, if that leaves fewer roots than were wanted.
  std::string limit;

  /// The first ones, until they number `wanted` with their conjugates and hold a stable one.
  [[nodiscard]] std::span<const CharacteristicRoot> leading(int wanted) const;
  [[nodiscard]] Verdict verdict() const;
};

/// At least `wanted` roots if there are so many, and all unstable ones. `starts` are where they are
/// expected.
/// Roots that only watch for a bifurcation, and are not listed, may be fewer.
Roots rightmost_roots(CharacteristicMatrix& matrix, int wanted,
                      std::span<const Complex> starts = {}, bool is_listed = true);

/// Counts the unstable roots once more, around the right half-plane itself. It sets the shortfall
/// if that gives another number.
void confirm_unstable_count(CharacteristicMatrix& matrix, Roots& roots);

}  // namespace orbitau::core
