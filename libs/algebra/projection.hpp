// Products with a tall matrix V, whose columns have a vector's length. They take four columns at a
// time, so that the vector is read once for all four.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

struct Columns {
  const double* first = nullptr;
  Index stride = 0;

  [[nodiscard]] Columns from(Index column) const { return {first + column * stride, stride}; }
};

/// overlaps = V^T vector, and vector -= V overlaps, for orthonormal columns. Returns the length
/// that is left.
double project_out(Columns columns, Span vector, Span overlaps);

/// vector += V factors
void add_combination(Columns columns, View factors, Span vector);

}  // namespace orbitau::core
