#include "numerics/block_solver.hpp"

#include <Eigen/Core>
#include <array>

#include "numerics/dense.hpp"

namespace orbitau::core {
namespace {

constexpr int lanes = 4;
constexpr int widest_kernel = 32;

template <int Width>
using Column = Eigen::Matrix<double, Width, 1>;

/// Gauss-Jordan elimination in place, by column operations with partial pivoting.
template <int Width>
void invert_block(double* matrix, int size) {
  const auto column = [matrix](Index j) { return Eigen::Map<Column<Width>>(matrix + j * Width); };
  static const Eigen::Matrix<double, Width, Width> identity =
      Eigen::Matrix<double, Width, Width>::Identity();
  std::array<int, Width> swapped{};
  for (int k = 0; k < size; ++k) {
    int best = k;
    double largest = 2 * std::abs(column(k)[k]);  // a swap has to be worth its cost
    for (int j = k + 1; j < size; ++j) {
      if (std::abs(column(j)[k]) > largest) {
        largest = std::abs(column(j)[k]);
        best = j;
      }
    }
    swapped[k] = best;
    if (best != k) column(k).swap(column(best));
    // Entry k of each column is replaced through masks, so that all stores stay whole vectors.
    const Column<Width> others = Column<Width>::Ones() - identity.col(k);
    const Column<Width> pivot =
        (column(k).cwiseProduct(others) + identity.col(k)) * (1 / column(k)[k]);
    for (int j = 0; j < size; ++j)
      column(j) = column(j).cwiseProduct(others) - column(j)[k] * pivot;
    column(k) = pivot;
  }
  for (int k = size - 1; k >= 0; --k) {
    if (swapped[k] == k) continue;
    for (int j = 0; j < size; ++j) std::swap(column(j)[k], column(j)[swapped[k]]);
  }
}

template <int Width>
void apply_block(const double* inverse, int size, const double* right, double* solution) {
  Column<Width> sum = right[0] * Eigen::Map<const Column<Width>>(inverse);
  for (Index j = 1; j < size; ++j) {
    sum += right[j] * Eigen::Map<const Column<Width>>(inverse + j * Width);
  }
  Eigen::Map<Column<Width>> result(solution);
  result = sum;
}

}  // namespace

void BlockSolver::resize(int blocks, int size) {
  constexpr std::array inverters{invert_block<4>,  invert_block<8>,  invert_block<12>,
                                 invert_block<16>, invert_block<20>, invert_block<24>,
                                 invert_block<28>, invert_block<32>};
  constexpr std::array appliers{apply_block<4>,  apply_block<8>,  apply_block<12>, apply_block<16>,
                                apply_block<20>, apply_block<24>, apply_block<28>, apply_block<32>};
  const bool small = size <= widest_kernel;
  const int kernel = (size - 1) / lanes;
  size_ = size;
  stride_ = small ? (kernel + 1) * lanes : size;
  invert_ = small ? inverters[kernel] : nullptr;
  apply_ = small ? appliers[kernel] : nullptr;
  entries_.resize(Index{blocks} * size_ * stride_);
  pivots_.resize(small ? 0 : Index{blocks} * size_);
}

double* BlockSolver::start(int block) {
  double* entries = &entries_[Index{block} * size_ * stride_];
  std::fill_n(entries, Index{size_} * stride_, 0.0);
  for (Index j = 0; j < size_; ++j) entries[j * stride_ + j] = 1;
  return entries;
}

void BlockSolver::factor(int block) {
  double* entries = &entries_[Index{block} * size_ * stride_];
  if (invert_ != nullptr) {
    invert_(entries, size_);
  } else {
    factor_lu(entries, size_, &pivots_[Index{block} * size_]);
  }
}

void BlockSolver::solve_large(int block, const double* right, double* solution) const {
  solve_lu(matrix(block), size_, &pivots_[Index{block} * size_], right, solution);
}

}  // namespace orbitau::core
