// Kernels for square matrices whose columns are padded with zeros to whole packs.
#pragma once

#include "algebra/pack.hpp"

namespace orbitau::core {

constexpr int widest_small_matrix = 32;

/// Calls run(Fixed<the packs in a column>) as a kernel.
template <int Count = 1, class Run>
void with_packs_for(int size, Run run) {
  if constexpr (Count < packs_for(widest_small_matrix)) {
    if (size > Count * lanes) return with_packs_for<Count + 1>(size, run);
  }
  vectorized([&run] { run(Fixed<Count>{}); });
}

void invert_small(double* matrix, int size);
/// Several that follow each other.
void invert_small(double* matrices, int size, int count);

/// Multiplies so many vectors, which follow each other, by a matrix of any size. The products are
/// `stride` apart.
void apply_columns(const double* matrix, int size, const double* vectors, double* products,
                   Index count, Index stride);

}  // namespace orbitau::core
