#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// The piece [b_k, b_k+1) of ascending boundaries that holds a time, or the nearest piece.
/// `hint` is the previous answer: ascending queries cost O(1) each.
inline int locate(View boundaries, double time, int hint) {
  const int last = count(boundaries) - 2;
  if (time >= boundaries[hint]) {
    if (hint == last || time < boundaries[hint + 1]) return hint;
    if (hint + 1 == last || time < boundaries[hint + 2]) return hint + 1;
  }
  const auto after = std::upper_bound(boundaries.begin() + 1, boundaries.end() - 1, time);
  return static_cast<int>(after - boundaries.begin()) - 1;
}

/// A partition 0 = s_0 < ... < s_L = 1 of the period.
class Mesh {
 public:
  Mesh() = default;
  explicit Mesh(Vector points) : points_(std::move(points)) {}
  static Mesh uniform(int pieces);

  [[nodiscard]] int pieces() const { return count(points_) - 1; }
  [[nodiscard]] const Vector& points() const { return points_; }
  [[nodiscard]] double operator[](int k) const { return points_[k]; }
  [[nodiscard]] double length(int k) const { return points_[k + 1] - points_[k]; }
  /// rho: the longest piece over the shortest.
  [[nodiscard]] double ratio() const;

  /// Piece k cut into parts[k] equal parts.
  [[nodiscard]] Mesh split(std::span<const int> parts) const;
  [[nodiscard]] Mesh bisected() const;
  /// Split, longest parts first, until there are this many pieces.
  [[nodiscard]] Mesh refined_to(int wanted) const;
  /// With these points too, unless they are there up to rounding.
  [[nodiscard]] Mesh including(View extra) const;

  /// Whether a shift by half the period leaves it as it is, up to rounding.
  [[nodiscard]] bool has_like_halves() const;
  /// Such a mesh, with the mean density of these halves. An odd number of pieces grows by one.
  [[nodiscard]] Mesh with_like_halves() const;

  bool operator==(const Mesh&) const = default;

 private:
  Vector points_{0.0, 1.0};
};

/// A piecewise constant density on a mesh, given by its mass on each piece.
class Density {
 public:
  Density() = default;
  Density(Mesh mesh, View masses);

  [[nodiscard]] bool empty() const { return cumulative_.empty(); }
  [[nodiscard]] double total() const { return cumulative_.back(); }
  [[nodiscard]] double between(double from, double to) const { return up_to(to) - up_to(from); }

  /// A mesh of nearly equal masses that keeps the points of `pins`. It has the wanted number of
  /// pieces, or those of `pins` if they are more.
  [[nodiscard]] Mesh equidistribute(int pieces, const Mesh& pins) const;

 private:
  [[nodiscard]] double up_to(double point) const;

  Mesh mesh_;
  Vector cumulative_;
};

}  // namespace orbitau::core
