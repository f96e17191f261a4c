#include "algebra/block_solver.hpp"

#include <array>

#include "algebra/dense.hpp"
#include "algebra/fixed_size.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// Gauss-Jordan elimination in place, by column operations with partial pivoting.
template <int Packs>
void invert_block(double* matrix, int size) {
  constexpr Index width = Index{Packs} * lanes;
  // Entry k of each column is replaced through a mask, so that all stores stay whole packs.
  static constexpr auto unit_in_zeros = [] {
    std::array<double, 2 * width> entries{};
    entries[width] = 1;
    return entries;
  }();
  std::array<int, width> swapped;
  for (int k = 0; k < size; ++k) {
    double* own = matrix + k * width;
    int best = k;
    double largest = 2 * std::abs(own[k]);  // a swap has to be worth its cost
    for (int j = k + 1; j < size; ++j) {
      if (std::abs(matrix[j * width + k]) <= largest) continue;
      largest = std::abs(matrix[j * width + k]);
      best = j;
    }
    swapped[k] = best;
    if (best != k) std::swap_ranges(own, own + width, matrix + best * width);
    const double inverse = 1 / own[k];
    Pack others[Packs];
    Pack pivot[Packs];
    for (Index p = 0; p < Packs; ++p) {
      const Pack unit = load(&unit_in_zeros[width - k + p * lanes]);
      others[p] = 1 - unit;
      pivot[p] = (load(own + p * lanes) * others[p] + unit) * inverse;
    }
    for (double* column = matrix; column != matrix + size * width; column += width) {
      const double factor = column[k];
      for (Index p = 0; p < Packs; ++p)
        store(column + p * lanes, load(column + p * lanes) * others[p] - factor * pivot[p]);
    }
    for (Index p = 0; p < Packs; ++p) store(own + p * lanes, pivot[p]);
  }
  for (int k = size - 1; k >= 0; --k) {
    for (int j = 0; j < size && swapped[k] != k; ++j)
      std::swap(matrix[j * width + k], matrix[j * width + swapped[k]]);
  }
}

void invert_small(double* matrix, int size) {
  switch (padded(size) / lanes) {
    case 1: return invert_block<1>(matrix, size);
    case 2: return invert_block<2>(matrix, size);
    case 3: return invert_block<3>(matrix, size);
    case 4: return invert_block<4>(matrix, size);
    case 5: return invert_block<5>(matrix, size);
    case 6: return invert_block<6>(matrix, size);
    case 7: return invert_block<7>(matrix, size);
    default: return invert_block<8>(matrix, size);
  }
}

}  // namespace

void BlockSolver::resize(int blocks, int groups, int group_size) {
  groups_ = groups;
  size_ = groups * group_size;
  stride_ = inverts() ? static_cast<int>(padded(size_)) : size_;
  entries_.resize(Index{blocks} * size_ * stride_);
  pivots_.resize(inverts() ? 0 : Index{blocks} * size_);
  packed_.resize(size_);
}

double* BlockSolver::start(int block) {
  double* entries = matrix(block);
  std::fill_n(entries, Index{size_} * stride_, 0.0);
  for (Index j = 0; j < size_; ++j) entries[j * stride_ + j] = 1;
  return entries;
}

void BlockSolver::factor(int block) {
  constexpr int blocks_between_polls = 256;
  if (block % blocks_between_polls == 0) poll();
  if (inverts()) {
    vectorized([entries = matrix(block), size = size_] { invert_small(entries, size); });
  } else {
    factor_lu(matrix(block), size_, &pivots_[Index{block} * size_]);
  }
}

void BlockSolver::solve_factored(int block, const double* right, double* solution) {
  const Index group_size = size_ / groups_;
  for (Index group = 0; group < groups_; ++group) {
    std::copy_n(right + group * padded(group_size), group_size, &packed_[group * group_size]);
  }
  solve_lu(matrix(block), size_, &pivots_[Index{block} * size_], packed_.data(), solution);
}

}  // namespace orbitau::core
