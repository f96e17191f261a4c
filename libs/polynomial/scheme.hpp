// On a piece of length h the right-hand side z is interpolated at P points. Then
//   a differential state is  y = y(left) + integral of z,  of degree P, and
//   a renewal state is       x = z,                        of degree P - 1.
// Both are stored as P + 1 Chebyshev coefficients. The orbit (Gauss-Legendre points), eigTMN
// (Chebyshev zeros) and eigTMNpw (Chebyshev extrema) differ in the points alone.
#pragma once

#include <array>

#include "algebra/pack.hpp"
#include "polynomial/chebyshev.hpp"

namespace orbitau::core {

enum class StateKind { differential, renewal };

struct Scheme {
  Vector nodes;
  /// Row j holds T_0 ... T_P at node j.
  Vector basis;
  /// Row n holds T_n at the nodes.
  Vector basis_by_term;
  /// Row j holds the coefficients of the Lagrange polynomial l_j, and of its integral for h = 1.
  Vector lagrange;
  Vector integrated_lagrange;
  /// For each kind of state, row l holds the values at the nodes of the response to z_l.
  std::array<Vector, 2> own_response;
  /// The integral of each l_j over the whole piece, for h = 1, in all lanes of a pack.
  Vector weights;

  [[nodiscard]] int points() const { return count(nodes); }
  [[nodiscard]] int terms() const { return points() + 1; }
  /// Rows are padded with zeros to this length.
  [[nodiscard]] Index stride() const { return padded(terms()); }

  /// A state's coefficients are gain(kind, h) * sum_j z_j * (row j of this), plus y(left).
  [[nodiscard]] const double* response(StateKind kind) const {
    return kind == StateKind::differential ? integrated_lagrange.data() : lagrange.data();
  }
  static double gain(StateKind kind, double length) {
    return kind == StateKind::differential ? length : 1.0;
  }
};

const Scheme& collocation_scheme(NodeFamily family, int points);

}  // namespace orbitau::core
