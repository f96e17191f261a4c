// Polynomials are kept as p(x) = sum c_n T_n(x) on [-1, 1]. The last coefficients then measure how
// well a piece is resolved, and a change of degree only adds or folds coefficients.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

enum class NodeFamily {
  gauss_legendre,
  radau_right,
  chebyshev_zeros,
  chebyshev_extrema,
  equispaced
};

/// Ascending nodes in [-1, 1], with the map from values there to Chebyshev coefficients.
struct NodeSet {
  Vector nodes;
  /// Row n holds the weights of the values in c_n.
  Vector to_coefficients;
  /// The same by columns, each padded to whole packs.
  Vector columns;

  [[nodiscard]] int size() const { return count(nodes); }
  void interpolate(const double* values, double* coefficients) const {
    for (int n = 0; n < size(); ++n) {
      coefficients[n] = dot(&to_coefficients[Index{n} * size()], values, size());
    }
  }
  /// For so many polynomials, whose values follow each other and whose coefficients are `stride`
  /// apart.
  void interpolate(const double* values, double* coefficients, Index polynomials,
                   Index stride) const;
};

const NodeSet& node_set(NodeFamily family, int size);

struct QuadratureRule {
  Vector nodes;
  Vector weights;
};

/// Exact on [-1, 1] up to degree 2 size - 1.
const QuadratureRule& gauss_legendre(int size);

/// out[n] = T_n(x) for n < size.
inline void chebyshev_values(double x, int size, double* out) {
  double current = 1;
  double next = x;
  for (int n = 0; n < size; ++n) {
    out[n] = current;
    const double after = 2 * x * next - current;
    current = next;
    next = after;
  }
}

/// Clenshaw's recurrence.
inline double chebyshev_sum(const double* coefficients, int size, double x) {
  double current = 0;
  double later = 0;
  for (int n = size - 1; n > 0; --n) {
    const double earlier = 2 * x * current + (coefficients[n] - later);
    later = current;
    current = earlier;
  }
  return x * current + (coefficients[0] - later);
}

/// p'(x) = sum n c_n U_{n-1}(x).
inline double chebyshev_slope(const double* coefficients, int size, double x) {
  double current = 0;
  double later = 0;
  for (int n = size - 1; n > 0; --n) {
    const double earlier = 2 * x * current + (n * coefficients[n] - later);
    later = current;
    current = earlier;
  }
  return current;
}

/// p(1).
inline double right_end(const double* coefficients, int size) {
  double sum = 0;
  for (int n = size - 1; n >= 0; --n) sum += coefficients[n];
  return sum;
}

/// The coordinate in [-1, 1] of a time in [left, right], and back.
inline double to_local(double time, double left, double right) {
  return ((time - left) - (right - time)) / (right - left);
}
inline double from_local(double x, double left, double right) {
  return left + 0.5 * (x + 1) * (right - left);
}

}  // namespace orbitau::core
