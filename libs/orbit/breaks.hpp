#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// How many forcing periods make up an orbit's period: more than one for a subharmonic.
int forcing_cycles(System& system, double period);

/// The phases of the declared breaks over so many forcing periods, not reduced to [0, 1).
Vector break_phases(System& system, int cycles);

/// The points that a mesh has to keep: the breaks, and the times to which the delays carry them.
/// Each carry makes a kink one order smoother, so they are followed `degree` times, or for as long
/// as there are at most `most_pieces` pieces. The breaks themselves are always kept.
Mesh break_mesh(System& system, double period, int degree, int most_pieces);

/// The same for the breaks together with the kinks that are found along an orbit.
Mesh kink_mesh(System& system, const PeriodicOrbit& orbit, int degree, int most_pieces);

/// The most pieces that carried kinks may make when the number of intervals is free.
constexpr int most_pinned_pieces = 100;

/// The mesh with its points at the phases `from` moved to `to`, and the others in proportion.
/// Nothing if points would cross.
std::optional<Mesh> follow_breaks(const Mesh& mesh, View from, View to);

}  // namespace orbitau::core
