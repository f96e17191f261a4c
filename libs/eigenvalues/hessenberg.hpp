// Eigenvalues of a small Hessenberg matrix without Schur vectors, and single eigenvectors by
// substitution or inverse iteration. Arnoldi's method wants only a few vectors, and a full
// decomposition, which is all that Eigen offers, would cost more than the sweeps do.
#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

class Hessenberg {
 public:
  /// From columns that follow each other, of which number j has j + 2 entries.
  void assign(View columns, int size);
  static Index packed_size(Index columns) { return columns * (columns + 3) / 2; }

  /// By Francis's double-shift QR iteration. Conjugates are neighbours, with the positive imaginary
  /// part first. Returns false if the iteration does not converge.
  bool eigenvalues(std::vector<Complex>& values);

  /// Of length 1, for a simple eigenvalue.
  void eigenvector(Complex value, std::span<Complex> vector);

 private:
  double& at(Index row, Index column) { return work_[row * stride_ + column]; }
  /// The first row of the unreduced block that ends at `last`.
  int block_start(int last);
  void francis_step(int first, int last, double trace, double determinant);
  /// Returns whether the vector has come out to rounding.
  bool substitute(Complex value, std::span<Complex> vector);

  int size_ = 0;
  Index stride_ = 0;
  double largest_ = 0;
  /// By rows, with a pack of zeros after each, and a row of zeros below.
  Vector matrix_, work_;
  Vector real_, imaginary_;
};

}  // namespace orbitau::core
