#pragma once

#include "algebra/pack.hpp"

namespace orbitau::core {

/// Many small dense systems of one size, one for each piece. Up to size 32 they are inverted by
/// kernels of fixed width, since a sweep applies each inverse many times; larger ones keep their
/// LU.
class BlockSolver {
 public:
  /// The unknowns come in groups, one for each state.
  void resize(int blocks, int groups, int group_size);

  /// Columns are this far apart. The padding stays zero.
  [[nodiscard]] int stride() const { return stride_; }
  /// Sets a block to the identity and returns it, to be changed and then factored.
  double* start(int block);
  void factor(int block);

  [[nodiscard]] bool inverts() const { return size_ <= widest_kernel; }
  [[nodiscard]] const double* inverses() const { return entries_.data(); }
  /// For a block that is not inverted. In `right` each group is padded to whole packs.
  void solve_factored(int block, const double* right, double* solution);

 private:
  static constexpr int widest_kernel = 32;

  double* matrix(int block) { return &entries_[Index{block} * size_ * stride_]; }

  int groups_ = 0;
  int size_ = 0;
  int stride_ = 0;
  Vector entries_;
  std::vector<int> pivots_;
  Vector packed_;
};

}  // namespace orbitau::core
