// The eigenvalue solvers know only "y = A x".
#pragma once

#include <cstdint>

#include "algebra/gmres.hpp"

namespace orbitau::core {

/// The vector is real + i imaginary, of length 1. For a real value, `imaginary` is empty.
struct EigenPair {
  Complex value;
  Vector real;
  Vector imaginary;

  [[nodiscard]] EigenPair conjugate() const;
  /// |cos| of the angle to another vector.
  [[nodiscard]] double alignment(View other) const;
  void normalize();
};

struct Wanted {
  static constexpr int all = std::numeric_limits<int>::max() / 2;

  int count = 6;
  /// Every value of larger modulus is wanted too, and the first one below.
  double radius = 0.99;

  /// How many of these values, by falling modulus, that makes. It never splits a conjugate pair.
  [[nodiscard]] int among(std::span<const Complex> values) const;
};

/// A solution that keeps less than this over a delay, or over a period if that is longer, has no
/// bearing on stability.
constexpr double far_inside = 0.6;

struct EigenPairs {
  /// By falling modulus, with the positive imaginary part first.
  std::vector<EigenPair> pairs;
  bool converged = true;
  /// If positive, the values of this modulus and below are only known to be that small.
  double bound = 0;
};

/// Indices by falling modulus.
std::vector<int> by_falling_modulus(std::span<const Complex> values);
/// Sorts the pairs and drops those that are not wanted.
void keep_wanted(std::vector<EigenPair>& pairs, const Wanted& wanted);

/// Of a matrix stored by columns.
EigenPairs dense_eigenpairs(View matrix, int size, const Wanted& wanted);
std::vector<Complex> dense_eigenvalues(View matrix, int size);
/// Forms the matrix first.
EigenPairs dense_eigenpairs(const LinearMap& apply, int size, const Wanted& wanted);

struct ArnoldiOptions {
  /// For |A v - value v| / max(1, |value|).
  double tolerance = 1e-13;
  std::uint32_t seed = 1;
  int most_dimension = 2000;
  /// Rounding scatters eigenvalues up to this modulus. They do not have to converge.
  double noise_radius = 0;
  /// After so many operations, a crowd that is far inside the unit circle gets a bound.
  double patience = infinity;
};

/// `dimension` is where the Krylov space is first tested, or 0. It is updated for the next call.
EigenPairs arnoldi_eigenpairs(const LinearMap& apply, int size, const Wanted& wanted,
                              const ArnoldiOptions& options, int& dimension);

/// One Krylov space holds one eigenvector for each value, however many there are. This repeats the
/// iteration from other vectors, and adds a copy of a value for each new direction that it finds.
void add_repeated_values(EigenPairs& found, const LinearMap& apply, int size, const Wanted& wanted,
                         ArnoldiOptions options, int dimension);

}  // namespace orbitau::core
