// Arnoldi's factorization A V = V H + f e^T, grown without restarts. A Ritz pair (value, V y) has
// the residual |f| |y_last|.
#pragma once

#include "algebra/buffer.hpp"
#include "algebra/random.hpp"
#include "eigenvalues/eigenpairs.hpp"
#include "eigenvalues/hessenberg.hpp"

namespace orbitau::core {

/// Orthonormal columns.
class Basis {
 public:
  explicit Basis(Index size) : size_(size) {}

  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] View column(Index j) const {
    return View(entries_).subspan(j * padded(size_), size_);
  }
  void reserve(int columns) { entries_.reserve(columns * padded(size_)); }
  /// Takes the columns' parts out of a vector, adds their sizes to `overlaps`, and returns the
  /// length that is left. It is zero if only rounding is. The vector may be padded with zeros.
  double orthogonalize(Span vector, Span overlaps) const;
  void append(View vector, double length);
  /// The pair whose vector has these coordinates in the columns.
  [[nodiscard]] EigenPair expanded(const EigenPair& pair) const;

 private:
  Index size_;
  int columns_ = 0;
  /// Each column is padded with zeros to whole packs.
  Buffer entries_;
  mutable Vector pass_;
};

class Arnoldi {
 public:
  Arnoldi(const LinearMap& apply, View start, std::uint32_t seed);

  [[nodiscard]] int dimension() const { return basis_.columns(); }
  /// Returns false if the operator gave numbers that are not finite.
  bool grow_to(int dimension);
  /// The Ritz values by falling modulus, with the positive imaginary part first.
  const std::vector<Complex>& project();
  /// Of the last projection, by rank.
  double residual(int rank);
  EigenPair ritz_pair(int rank) { return basis_.expanded(coordinates(rank)); }

 private:
  const EigenPair& coordinates(int rank);
  void decompose_fully();

  const LinearMap& apply_;
  Noise noise_;
  Basis basis_;
  Index size_;
  /// Padded as the columns are.
  Buffer remainder_;
  double remainder_length_;
  /// H by columns, of which number j has j + 2 entries.
  Vector columns_;
  Hessenberg hessenberg_;
  std::vector<Complex> values_;
  /// Empty until they are asked for.
  std::vector<EigenPair> coordinates_;
};

}  // namespace orbitau::core
