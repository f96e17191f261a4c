// A mesh that moves with the orbit. On a fixed mesh, a front that shifts by its own width is a
// large change, so steps would be as short as the front is steep. Let the mesh points move by s
// instead, linearly in between. A change v of the profile then changes the coefficients by w = v +
// y' s, and a piece's duration by the factor exp(r), with r = s' + d log(period). The motion is the
// one that makes |w|^2 + |r|^2 least, by a tridiagonal system, and that least value is the metric.
#pragma once

#include "orbit/collocation.hpp"

namespace orbitau::core {

/// The sizes against which each state's oscillation and its mean are measured.
struct StateScales {
  Vector swing;
  Vector level;
};

/// The weight of r^2 on a piece: half by its length, and half the same for all.
inline double stretch_weight(const Mesh& mesh, int piece) {
  return (mesh.length(piece) + 1.0 / mesh.pieces()) / 2;
}

/// Turns coefficients w into W w. The states are averaged, so that a larger system does not take
/// shorter steps.
void weigh_coefficients(Span coefficients, const Mesh& mesh, const StateScales& scales);

/// Turns v into w, and returns r. The mesh point at phase 0 stays, but a profile that
/// `shifts_freely` may move past it at no cost.
Vector move_mesh(const PiecewisePolynomial& profile, const StateScales& scales, bool shifts_freely,
                 Variation& change);

/// Turns w into v again, up to a shift in phase, and sets the change of log(period).
void hold_mesh(const PiecewisePolynomial& profile, View stretches, Variation& change);

}  // namespace orbitau::core
