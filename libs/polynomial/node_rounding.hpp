// A node's time t is rounded by about eps t. In a spike that is a million times shorter than the
// period, that moves a sample by 1e-10 of its size, and a relaxation oscillation magnifies such
// errors a million times. But the offset is known, so f(node) = f(t) + (node - t) f'(t) undoes it.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// Piece k is [points[k], points[k + 1]] * unit, with the same nodes in [-1, 1] on each. Each row
/// holds samples at `times`, which are nearly those nodes, and is corrected on the short pieces.
void undo_node_rounding(View points, double unit, View nodes, View times, Span rows);

/// Pieces below this share of the period have that much rounding in their times.
constexpr double short_piece = 2e-5;

}  // namespace orbitau::core
