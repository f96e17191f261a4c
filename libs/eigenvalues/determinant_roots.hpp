// The eigenvalues of a Hessenberg matrix H as the roots of p(z) = det(z - H), which is quicker than
// the QR iteration. The coefficients of p give only guesses z_j. But Hyman's recurrence gives
// p(z_j) with a backward error of rounding, and
//   p(z) = prod_i (z - z_i) (1 + sum_i W_i / (z - z_i)),  W_j = p(z_j) / prod_{i != j} (z_j - z_i).
// So if each s_j = sum_{i != j} |W_i| / |z_j - z_i| is small, Rouche's theorem puts just one
// eigenvalue near each z_j, and it is z_j - W_j to within about s_j |W_j|.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// The entries are at most 1 in size, and each row is followed by a zero.
struct HessenbergRows {
  const double* first = nullptr;
  Index stride = 0;
  int size = 0;

  const double* operator[](Index row) const { return first + row * stride; }
};

/// Conjugates are neighbours, the positive part first. The list is empty unless each eigenvalue is
/// shown to be simple, and found to rounding.
std::vector<Complex> determinant_roots(const HessenbergRows& matrix);

}  // namespace orbitau::core
