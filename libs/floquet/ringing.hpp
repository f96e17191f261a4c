// The fast solutions of the undelayed part, y' = A(t) y, from the eigenvalues of A in each cell.
#pragma once

#include "floquet/frozen_equation.hpp"

namespace orbitau::core {

/// A mode that loses less than exp(3) in a period may be among the leading multipliers.
constexpr double visible_decay = 3;

/// A, by columns, from the terms whose delay is at most `instant`.
Vector undelayed_matrix(const FrozenEquation& frozen, int cell, double instant);

/// For each cell, the eigenvalues with no negative imaginary part, once the renewal states are
/// eliminated.
using Poles = std::vector<std::vector<Complex>>;
Poles frozen_poles(const FrozenEquation& frozen, double instant);

/// Raises each cell's frequency to that of the poles which grow, or which ring and are not sure to
/// die out.
void include_ringing(const FrozenEquation& frozen, const Poles& poles, Span frequencies);

}  // namespace orbitau::core
