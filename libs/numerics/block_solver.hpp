#pragma once

#include "numerics/vectors.hpp"

namespace orbitau::core {

/// Many small dense systems of one size, one for each piece. Up to size 32 they are inverted by
/// kernels of fixed width, since a sweep applies each inverse many times; larger ones keep their
/// LU.
class BlockSolver {
 public:
  void resize(int blocks, int size);

  /// Columns are this far apart, and vectors have this length. The padding stays zero.
  [[nodiscard]] int stride() const { return stride_; }
  /// Sets a block to the identity and returns it, to be changed and then factored.
  double* start(int block);
  void factor(int block);
  void solve(int block, const double* right, double* solution) const {
    if (apply_ != nullptr) {
      apply_(matrix(block), size_, right, solution);
    } else {
      solve_large(block, right, solution);
    }
  }

 private:
  [[nodiscard]] const double* matrix(int block) const {
    return &entries_[Index{block} * size_ * stride_];
  }
  void solve_large(int block, const double* right, double* solution) const;

  int size_ = 0;
  int stride_ = 0;
  Vector entries_;
  std::vector<int> pivots_;
  void (*invert_)(double*, int) = nullptr;
  void (*apply_)(const double*, int, const double*, double*) = nullptr;
};

}  // namespace orbitau::core
