#include "algebra/small_matrices.hpp"

#include <array>

namespace orbitau::core {
namespace {

/// Four larger matrices would not stay in the first cache.
constexpr int widest_in_lanes = 24;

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

void transpose(const double* from, Index from_stride, double* to, Index to_stride) {
  const Pack a = load(from);
  const Pack b = load(from + from_stride);
  const Pack c = load(from + 2 * from_stride);
  const Pack d = load(from + 3 * from_stride);
  const Pack ab_even{a[0], b[0], a[2], b[2]};
  const Pack ab_odd{a[1], b[1], a[3], b[3]};
  const Pack cd_even{c[0], d[0], c[2], d[2]};
  const Pack cd_odd{c[1], d[1], c[3], d[3]};
  store(to, Pack{ab_even[0], ab_even[1], cd_even[0], cd_even[1]});
  store(to + to_stride, Pack{ab_odd[0], ab_odd[1], cd_odd[0], cd_odd[1]});
  store(to + 2 * to_stride, Pack{ab_even[2], ab_even[3], cd_even[2], cd_even[3]});
  store(to + 3 * to_stride, Pack{ab_odd[2], ab_odd[3], cd_odd[2], cd_odd[3]});
}

/// The same elimination on four matrices, one in each lane, and so without swaps. Returns false,
/// and leaves them as they were, if one needs a swap.
template <class Size>
bool invert_in_lanes(double* matrices, Size size) {
  /// Of a pivot row's other entries together, over the pivot.
  constexpr double most_growth = 32;
  constexpr Index room = known < Size >> 0 ? padded(known<Size>) : widest_in_lanes;
  const Index width = padded(size);
  const Index numbers = size * width;
  alignas(Pack) double entries[room * room * lanes];
  const auto column = [&](Index j) { return entries + j * width * lanes; };
  for (Index k = 0; k < numbers; k += lanes)
    transpose(matrices + k, numbers, entries + k * lanes, lanes);
  Pack growth{};
  for (Index k = 0; k < size; ++k) {
    const Pack inverse = 1 / load(column(k) + k * lanes);
    store(column(k) + k * lanes, 1 - Pack{});
    Pack pivot[room];
    repeat<known<Size>>(size, [&](Index i) { pivot[i] = load(column(k) + i * lanes) * inverse; });
    Pack squares{};
    for (Index j = 0; j < size; ++j) {
      if (j == k) continue;
      double* own = column(j);
      const Pack factor = load(own + k * lanes);
      if (j > k) squares += factor * factor;
      repeat<known<Size>>(size, [&](Index i) {
        store(own + i * lanes, load(own + i * lanes) - factor * pivot[i]);
      });
      store(own + k * lanes, -factor * inverse);
    }
    repeat<known<Size>>(size, [&](Index i) { store(column(k) + i * lanes, pivot[i]); });
    growth += squares * inverse * inverse;
  }
  for (Index lane = 0; lane < lanes; ++lane) {
    if (!(growth[lane] <= most_growth * most_growth)) return false;
  }
  for (Index k = 0; k < numbers; k += lanes)
    transpose(entries + k * lanes, lanes, matrices + k, numbers);
  return true;
}

}  // namespace

void invert_small(double* matrices, int size, int count) {
  for (int k = 0; k < count; k += lanes, matrices += lanes * padded(size) * size) {
    bool done = false;
    if (k + lanes <= count && size <= widest_in_lanes) {
      with_fixed_size(size, [&](auto fixed) { done = invert_in_lanes(matrices, fixed); });
    }
    for (Index lane = 0; !done && lane < std::min(lanes, count - k); ++lane)
      invert_small(matrices + lane * padded(size) * size, size);
  }
}

void invert_small(double* matrix, int size) {
  with_packs_for(size, [=](auto packs) { invert_block<packs>(matrix, size); });
}

}  // namespace orbitau::core
