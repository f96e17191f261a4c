// Locates one bifurcation within a segment.
#pragma once

#include "bifurcation/events.hpp"

namespace orbitau::core {

/// Of a multiplier on the unit circle. `turns` tells whether the parameter reverses there.
EventType type_of(Complex multiplier, bool turns);

/// The nontrivial multiplier with this rank by modulus, or zero.
Complex ranked(const Spectrum& spectrum, int rank);

/// Where the multiplier of this rank has modulus 1. Nothing if it jumps across instead, as when the
/// trivial multiplier is lost in a poor discretization.
std::optional<Crossing> locate_crossing(Segment& segment, const Probe& left, const Probe& right,
                                        int rank, bool turns);

/// Where the parameter reverses while a multiplier only touches 1: a pitchfork, from its side
/// branch.
std::optional<Crossing> locate_touch(Segment& segment, const Probe& start, const Probe& end);

}  // namespace orbitau::core
