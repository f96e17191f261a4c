// Products with a tall matrix V, whose columns have a vector's length and follow each other. They
// take four columns at a time, so that the vector is read once for all four.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// overlaps = V^T vector, and vector -= V overlaps, for orthonormal columns.
void project_out(const double* columns, Span vector, Span overlaps);

/// vector += V factors
void add_combination(const double* columns, View factors, Span vector);

}  // namespace orbitau::core
