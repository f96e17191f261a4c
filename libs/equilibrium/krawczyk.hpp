// Krawczyk's operator. For a point c of a box X, the slopes J of F on X, and any matrix C,
//   K = c - C F(c) + (I - C J) (X - c)
// holds all zeros of F that X holds. If K lies in the interior of X, there is exactly one.
#pragma once

#include "equilibrium/interval_program.hpp"

namespace orbitau::core {

class Krawczyk {
 public:
  Krawczyk(IntervalProgram& program, int states);

  /// With the inverse of J's middle for C. Returns false if J is unbounded, or that has none.
  bool apply(std::span<const NodeId> equations, const Box& box, View centre);

  /// These three are those of the last box.
  [[nodiscard]] const Box& image() const { return image_; }
  /// Whether K is likely to lie within a box of this size around a zero.
  [[nodiscard]] bool contracts() const;
  /// For each state, its shares in the widths of the equations' values, added up. Empty if J is
  /// unbounded.
  [[nodiscard]] Vector shares_of_width(const Box& box) const;

 private:
  bool invert_middle(const Box& box, View centre);

  IntervalProgram& program_;
  int size_;
  /// J by rows, C by columns, and I - C J by rows.
  Box slopes_;
  Vector inverse_;
  Box remainder_;
  Box point_, image_;
  Vector row_sizes_;
};

}  // namespace orbitau::core
