// The LU factorization of a sparse matrix of small dense tiles, A = L (I + U), which holds the
// inverses of L's diagonal tiles. All matrices of one pattern share its analysis, and the tiles
// make the arithmetic dense. Pivots are sought within a diagonal tile alone; where that lets the
// entries grow, KLU takes the matrix.
#pragma once

#include <memory>

#include "algebra/block_pattern.hpp"
#include "algebra/small_matrices.hpp"
#include "algebra/sparse_lu.hpp"

namespace orbitau::core {

class BlockLu {
 public:
  /// Tiles have up to widest_small_matrix rows.
  void analyze(int groups, int tile_rows, const Couplings& couplings);

  /// The numbers in one matrix, and where a tile starts among them. Its columns are padded.
  [[nodiscard]] Index numbers() const { return count(pattern_.columns) * tile_numbers(); }
  [[nodiscard]] Index place(int row, int column) const {
    return pattern_.slot(row, column) * tile_numbers();
  }

  /// Fills the factors, or else returns KLU's. Those of a singular matrix are not finite.
  [[nodiscard]] std::unique_ptr<SparseLu> factor(const double* matrix, double* factors);
  /// In place, with each group padded.
  void solve(const double* factors, double* right_then_solution) const;

 private:
  [[nodiscard]] Index tile_numbers() const { return rows_ * padded(rows_); }
  template <int Count>
  bool eliminate(int row, double* factors);
  [[nodiscard]] std::vector<SparseLu::Entry> entries_of(const double* matrix) const;

  int rows_ = 0;
  Couplings couplings_;
  BlockPattern pattern_;
  /// Of the row in hand, by column.
  std::vector<int> slot_of_;
};

}  // namespace orbitau::core
