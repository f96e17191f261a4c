// The fast solutions that delays sustain. At the frequency w, a delayed term b y_j(t - delay) of
// equation e gives state i the amplitude |(i w - A)^-1|_ie |b| |y_j|, whatever its phase, where a
// renewal state has 1 in place of i w. So amplitudes obey u(t) <= sum gain(t) u(t - delay). If some
// positive u has its right side below it, all of that frequency and above dies out. Unlike a bound
// for each time alone, this lets a gain at one time cancel against a loss at another.
#pragma once

#include "floquet/ringing.hpp"

namespace orbitau::core {

/// Raises the cells' frequencies to those from `lowest` to `highest` that delays may sustain in
/// them, and to infinity if `highest` is one. Delays up to `instant` count as part of A.
void include_loops(const FrozenEquation& frozen, const Poles& poles, double instant, double lowest,
                   double highest, Span frequencies);

}  // namespace orbitau::core
