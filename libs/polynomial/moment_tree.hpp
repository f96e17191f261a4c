// Whole pieces of an integral of k(t - u) c(u) y(u), many at a time. Where k is a polynomial over a
// block of pieces, it is its interpolant sum_j k(t - u_j) l_j(u) at the block's Chebyshev points,
// so
//   the block's integral = sum_j k(t - u_j) m_j,    m_j = integral of l_j(u) c(u) y(u).
// The moments m_j do not depend on t. The blocks form a binary tree over the pieces, and a block's
// moments follow from those of its halves. A window then takes about as many blocks as k has
// panels, plus the logarithm of its pieces.
#pragma once

#include "polynomial/kernel_table.hpp"

namespace orbitau::core {

/// Piece k has its Chebyshev coefficients at data + k * stride.
struct PieceCoefficients {
  const double* data = nullptr;
  Index stride = 0;
};

class MomentTree {
 public:
  static constexpr int proxies = KernelTable::smooth_terms;

  /// Forgets all terms. The boundaries and the table have to outlive the use.
  void lay(View boundaries, const KernelTable* table);
  /// Adds the term of the largest block that starts with the piece `first` and ends before `last`,
  /// for a kernel k(time - u). Returns the number of its pieces, which may be zero.
  int add_term(double time, int first, int last);
  [[nodiscard]] Index terms() const { return std::ssize(terms_); }
  /// Call this after the last term. `points` Gauss points integrate c(u) y(u) over a piece.
  void weigh_pieces(int coefficients, int points, const std::function<void(View, Span)>& c);

  /// Call this when the pieces change.
  void restart() { ++round_; }
  double sum(Index first_term, Index last_term, PieceCoefficients pieces);
  /// Calls visit(piece, weights) for a term's pieces from `first_piece` on.
  void for_each_weight(Index term, int first_piece,
                       const std::function<void(int, const double*)>& visit) const;

 private:
  /// The pieces [index 2^level, (index + 1) 2^level).
  struct Block {
    int level = 0;
    int index = 0;

    [[nodiscard]] int first() const { return index << level; }
    [[nodiscard]] int last() const { return (index + 1) << level; }
  };

  [[nodiscard]] Index number(Block block) const { return level_starts_[block.level] + block.index; }
  /// Row i holds the whole's l_j at the part's point i.
  void restrict_basis(Block whole, Block part, double* rows) const;
  const double* moments(Block block, PieceCoefficients pieces);

  View boundaries_;
  const KernelTable* table_ = nullptr;
  int coefficients_ = 1;
  int top_level_ = 0;
  std::vector<Block> terms_;
  /// For each term, k at its block's points.
  Vector kernel_values_;
  /// For each piece and coefficient, the moments of T_n.
  Vector piece_moments_;
  std::vector<Index> level_starts_;
  /// For each block of several pieces, restrict_basis() of both halves.
  Vector transfers_;
  Vector moments_;
  /// For each block, the round in which its moments were taken.
  std::vector<long> rounds_;
  long round_ = 1;
};

}  // namespace orbitau::core
