// Dense linear algebra by Eigen, behind plain arrays. Matrices are stored by columns.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

void invert(Span matrix, int size);

/// Overwrites the matrix by its factors L and U, with the rows in the order of `rows`.
void factor_lu(double* matrix, int size, int* rows);

/// solution = matrix^-1 right, from the result of factor_lu.
void solve_lu(const double* factors, int size, const int* rows, const double* right,
              double* solution);

/// A complex matrix, factored as the real one of twice its size.
class ComplexLu {
 public:
  void factor(std::span<const Complex> matrix, int size);
  void solve(std::span<Complex> right_then_solution);

 private:
  Vector factors_, right_, solution_;
  std::vector<int> rows_;
};

/// Replaces the columns by orthonormal ones Q and returns the triangle R of matrix = Q R.
Vector orthonormalize(Span matrix, int rows, int columns);

}  // namespace orbitau::core
