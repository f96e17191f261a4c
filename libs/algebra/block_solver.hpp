#pragma once

#include <functional>

#include "algebra/block_lu.hpp"
#include "algebra/buffer.hpp"

namespace orbitau::core {

/// Many systems of one shape, one for each piece, whose unknowns come in groups, one for each
/// state. Small ones are inverted, since a sweep applies each inverse many times. Larger ones keep
/// LU factors, which are as sparse as the couplings of the groups unless the groups are large.
class BlockSolver {
 public:
  /// The couplings are asked for only where they matter.
  void plan(int groups, int group_size, const std::function<Couplings()>& couplings);
  /// In one block, of the plan.
  [[nodiscard]] Index numbers() const { return numbers_; }
  void resize(int blocks);

  /// Columns are this far apart. The padding stays zero.
  [[nodiscard]] int stride() const { return stride_; }
  /// Where the entries of two coupled groups start in a block.
  [[nodiscard]] Index place(int row, int column) const {
    return kind_ == Kind::sparse ? sparse_.place(row, column)
                                 : (Index{column} * stride_ + row) * group_size_;
  }
  /// Sets a block to the identity and returns it, to be changed and then factored. The blocks have
  /// to come in their order, and are ready after the last.
  double* start(int block) {
    double* entries = kind_ == Kind::sparse ? scratch_.data() : matrix(block);
    std::fill_n(entries, numbers_, 0.0);
    const int runs = kind_ == Kind::sparse ? groups_ : 1;
    const Index size = kind_ == Kind::sparse ? group_size_ : size_;
    for (int run = 0; run < runs; ++run) {
      double* own = entries + place(run, run);
      for (Index j = 0; j < size; ++j) own[j * stride_ + j] = 1;
    }
    return entries;
  }
  void factor(int block);

  [[nodiscard]] bool inverts() const { return kind_ == Kind::inverse; }
  [[nodiscard]] const double* inverses() const { return entries_.data(); }
  /// For a block that is not inverted. In `right`, which is spoilt, each group is padded to whole
  /// packs.
  void solve_factored(int block, double* right, double* solution);

 private:
  enum class Kind { inverse, sparse, dense };

  double* matrix(int block) { return &entries_[block * numbers_]; }
  void unpad(const double* from, double* to) const;

  Kind kind_ = Kind::inverse;
  int blocks_ = 0;
  int groups_ = 0;
  int group_size_ = 0;
  int size_ = 0;
  int stride_ = 0;
  Index numbers_ = 0;
  Buffer entries_;
  Vector scratch_;
  std::vector<int> pivots_;
  BlockLu sparse_;
  /// For the sparse blocks that needed them.
  std::vector<std::unique_ptr<SparseLu>> pivoted_;
};

}  // namespace orbitau::core
