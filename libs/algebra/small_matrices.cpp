#include "algebra/small_matrices.hpp"

#include <array>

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

}  // namespace

void invert_small(double* matrix, int size) {
  with_packs_for(size, [=](auto packs) { invert_block<packs>(matrix, size); });
}

}  // namespace orbitau::core
