#pragma once

#include <string>

#include "floquet/spectrum.hpp"

namespace orbitau::core {

enum class Stability { stable, unstable, undecided };

struct Verdict {
  Stability stability = Stability::undecided;
  /// The nontrivial multipliers that lie outside the unit circle by more than their error.
  int unstable = 0;
  /// Why it is undecided, or "".
  std::string reason;
};

/// A multiplier without an error estimate is given ten times the trivial multiplier's error.
Verdict judge(const Spectrum& spectrum);

std::string_view name_of(Stability stability);

}  // namespace orbitau::core
