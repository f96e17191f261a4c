#include "polynomial/chebyshev.hpp"

#include <numbers>
#include <utility>

#include "algebra/dense.hpp"
#include "algebra/small_matrices.hpp"
#include "support/cache.hpp"

namespace orbitau::core {
namespace {

using std::numbers::pi;

/// The Legendre polynomial of this degree and its derivative, inside (-1, 1).
std::pair<double, double> legendre(int degree, double x) {
  double previous = 1;
  double current = x;
  for (int n = 2; n <= degree; ++n) {
    previous = std::exchange(current, ((2 * n - 1) * x * current - (n - 1) * previous) / n);
  }
  return {current, degree * (previous - x * current) / (1 - x * x)};
}

QuadratureRule make_gauss_legendre(int size) {
  constexpr int newton_steps = 6;  // the asymptotic guess has two digits or more
  QuadratureRule rule{Vector(size), Vector(size)};
  for (int j = 0; j < size; ++j) {
    double x = -std::cos(pi * (j + 0.75) / (size + 0.5));
    for (int step = 0; step < newton_steps; ++step) {
      const auto [value, slope] = legendre(size, x);
      x -= value / slope;
    }
    const double slope = legendre(size, x).second;
    rule.nodes[j] = x;
    rule.weights[j] = 2 / ((1 - x * x) * slope * slope);
  }
  return rule;
}

/// The zeros of P_size - P_(size - 1), of which the last is 1.
Vector radau_nodes(int size) {
  constexpr int newton_steps = 8;
  Vector nodes(size, 1.0);
  for (int j = 1; j < size; ++j) {
    double x = std::cos(pi * (j + 0.25) / size);
    for (int step = 0; step < newton_steps; ++step) {
      const auto [upper, upper_slope] = legendre(size, x);
      const auto [lower, lower_slope] = legendre(size - 1, x);
      x -= (upper - lower) / (upper_slope - lower_slope);
    }
    nodes[size - 1 - j] = x;
  }
  return nodes;
}

Vector make_nodes(NodeFamily family, int size) {
  if (family == NodeFamily::radau_right) return radau_nodes(size);
  if (family == NodeFamily::gauss_legendre) return gauss_legendre(size).nodes;
  Vector nodes(size, 0.0);
  for (int j = 0; j < size && size > 1; ++j) {
    const double centred = 2.0 * j - (size - 1);  // the sine form is exactly symmetric
    if (family == NodeFamily::chebyshev_zeros) nodes[j] = std::sin(pi * centred / (2 * size));
    if (family == NodeFamily::chebyshev_extrema) nodes[j] = std::sin(pi * centred / (2 * size - 2));
    if (family == NodeFamily::equispaced) nodes[j] = centred / (size - 1);
  }
  return nodes;
}

}  // namespace

void NodeSet::interpolate(const double* values, double* coefficients, Index polynomials,
                          Index stride) const {
  apply_columns(columns.data(), size(), values, coefficients, polynomials, stride);
}

const QuadratureRule& gauss_legendre(int size) {
  // Quadrature asks for the same rule many times in a row.
  thread_local const QuadratureRule* last = nullptr;
  if (last == nullptr || count(last->nodes) != size)
    last = &cached(size, [](int points) { return make_gauss_legendre(points); });
  return *last;
}

const NodeSet& node_set(NodeFamily family, int size) {
  return cached(std::pair{family, size}, [](std::pair<NodeFamily, int> key) {
    const int points = key.second;
    NodeSet set{make_nodes(key.first, points), Vector(Index{points} * points),
                Vector(padded(points) * points)};
    for (int j = 0; j < points; ++j) {
      chebyshev_values(set.nodes[j], points, &set.to_coefficients[Index{j} * points]);
    }
    invert(set.to_coefficients, points);
    for (Index n = 0; n < points; ++n) {
      for (Index j = 0; j < points; ++j)
        set.columns[j * padded(points) + n] = set.to_coefficients[n * points + j];
    }
    return set;
  });
}

}  // namespace orbitau::core
