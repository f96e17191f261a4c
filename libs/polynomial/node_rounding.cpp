#include "polynomial/node_rounding.hpp"

namespace orbitau::core {
namespace {

/// Row j gives the interpolant's slope at node j, from the differences to the value there.
Vector differentiation_matrix(View nodes) {
  const Index size = std::ssize(nodes);
  Vector products(size, 1.0);
  for (Index j = 0; j < size; ++j) {
    for (Index l = 0; l < size; ++l) products[j] *= l == j ? 1.0 : 2 * (nodes[j] - nodes[l]);
  }
  Vector matrix(size * size, 0.0);
  for (Index j = 0; j < size; ++j) {
    for (Index l = 0; l < size; ++l) {
      if (l != j) matrix[j * size + l] = products[j] / products[l] / (nodes[j] - nodes[l]);
    }
  }
  return matrix;
}

}  // namespace

void undo_node_rounding(View points, double unit, View nodes, View times, Span rows) {
  const double shortest = short_piece * points.back();
  const Index size = std::ssize(nodes);
  Vector matrix;
  Vector offsets;
  Vector samples;
  for (Index k = 0; k + 1 < std::ssize(points); ++k) {
    const double length = points[k + 1] - points[k];
    if (length >= shortest) continue;
    if (matrix.empty()) matrix = differentiation_matrix(nodes);
    offsets.resize(size);
    for (Index j = 0; j < size; ++j) {
      const double into_piece = std::fma(-points[k], unit, times[k * size + j]);
      offsets[j] = nodes[j] + 1 - 2 * into_piece / (length * unit);
    }
    for (Index start = k * size; start < std::ssize(rows); start += std::ssize(times)) {
      samples.assign(&rows[start], &rows[start] + size);
      for (Index j = 0; j < size; ++j) {
        double slope = 0;
        for (Index l = 0; l < size; ++l) slope += matrix[j * size + l] * (samples[l] - samples[j]);
        rows[start + j] += offsets[j] * slope;
      }
    }
  }
}

}  // namespace orbitau::core
