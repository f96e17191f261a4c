// The monodromy operator T without the multipliers at 1 that an equation's invariants give. A
// rotation v is a right eigenvector, T v = v, and the gradient g of a conserved quantity is a left
// one, g T = g. They often form Jordan blocks with each other and with the orbit's derivative,
// which an error d would split by the square root of d. T is block triangular in a basis that
// starts with the v and ends with the g, so the other multipliers are those of its middle block.
// Householder's reflections give that basis.
//
// A discrete T keeps g only on histories that it resolves. What an image has of g is therefore
// taken out along a smooth history w, which leaves the other multipliers and adds the zeros of
// g (T - mu)^-1 w = g w / (1 - mu): none. Along g itself, which is rough, it would add some.
#pragma once

#include "eigenvalues/eigenpairs.hpp"
#include "floquet/monodromy.hpp"

namespace orbitau::core {

/// Its members are those of MonodromyOperator, for the shorter vectors.
class DeflatedOperator {
 public:
  explicit DeflatedOperator(MonodromyOperator& whole) : whole_(whole) {}

  /// Call this after each assembly.
  void take_out(const Invariants& invariants);
  /// A conserved quantity has no right eigenvector of its own, and gets zeros.
  [[nodiscard]] std::vector<EigenPair> known_pairs() const;
  /// Makes an eigenvector one of the whole operator.
  void restore(EigenPair& pair, bool trivial);

  [[nodiscard]] int size() const { return whole_.size() - count(reflections_); }
  [[nodiscard]] const Sweep& sweep() const { return whole_.sweep(); }
  void apply(View history, Span image);
  int advance(Span history, int periods);
  /// It is zero for a function that is a rotation up to rounding.
  Vector history_of(const PiecewisePolynomial& function);
  int cut(int segments) { return segments_ = whole_.cut(segments); }
  [[nodiscard]] int size_before(int segment) const {
    return segment % segments_ == 0 ? size() : whole_.size_before(segment);
  }
  void apply_segment(int segment, View before, Span after);

 private:
  /// It takes a known direction to a coordinate, which is then left out.
  struct Reflection {
    Vector normal;
    int coordinate = 0;
  };

  /// The product of the two is 1, and the history has none of the earlier gradients.
  struct Level {
    Vector gradient;
    Vector history;
  };

  void add_direction(Vector direction);
  Vector smooth_history(std::span<const WeightedRead> reads, int quantity);
  void add_level(Level level, int settling_periods);
  void restore_levels(Span history) const;
  /// Into longer_.
  View expanded(View shorter);
  /// It spoils the longer vector.
  void compress(Vector& longer, Span shorter) const;

  MonodromyOperator& whole_;
  /// Each works on the vector that the one before has shortened.
  std::vector<Reflection> reflections_;
  std::vector<Vector> rotations_;
  std::vector<Level> levels_;
  int segments_ = 1;
  Vector longer_, image_;
};

}  // namespace orbitau::core
