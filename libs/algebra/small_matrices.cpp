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
  store_transposed(to, to_stride, load(from), load(from + from_stride),
                   load(from + 2 * from_stride), load(from + 3 * from_stride));
}

/// The same elimination on four matrices, one in each lane, and so without swaps. It takes two
/// pivots at a time, which halves the stores. Returns false, and leaves the matrices as they were,
/// if one needs a swap.
template <class Pairs>
bool invert_in_lanes(double* matrices, Index size, Pairs pairs) {
  /// Of the pivot rows' other entries together, over the pivots.
  constexpr double most_growth = 32;
  constexpr Index room = known < Pairs >> 0 ? padded(2 * known<Pairs>) : widest_in_lanes;
  const Index even = Index{2} * pairs;
  const Index width = padded(even);
  const Index numbers = size * width;
  alignas(Pack) double entries[room * room * lanes];
  const auto at = [&](Index row, Index column) { return entries + (column * width + row) * lanes; };
  const auto each_row = [&](auto body) { repeat<2 * known<Pairs>>(even, body); };
  const auto set_to_unit = [&](Index row, Index column) {
    store(at(row, column), (row == column ? 1 : 0) - Pack{});
  };
  for (Index k = 0; k < numbers; k += lanes)
    transpose(matrices + k, numbers, entries + k * lanes, lanes);
  if (size < even) each_row([&](Index i) { set_to_unit(i, size); });
  Pack growth{};
  for (Index k = 0; k < even; k += 2) {
    const Pack a = load(at(k, k));
    const Pack b = load(at(k, k + 1));
    const Pack c = load(at(k + 1, k));
    const Pack d = load(at(k + 1, k + 1));
    const Pack inverse = 1 / (a * d - b * c);
    for (const Index row : {k, k + 1}) {
      for (const Index column : {k, k + 1}) set_to_unit(row, column);
    }
    Pack first[room];
    Pack second[room];
    each_row([&](Index i) {
      first[i] = (load(at(i, k)) * d - load(at(i, k + 1)) * c) * inverse;
      second[i] = (load(at(i, k + 1)) * a - load(at(i, k)) * b) * inverse;
    });
    for (Index j = 0; j < even; ++j) {
      if (j == k || j == k + 1) continue;
      const Pack upper = load(at(k, j));
      const Pack lower = load(at(k + 1, j));
      store(at(k, j), Pack{});
      store(at(k + 1, j), Pack{});
      each_row(
          [&](Index i) { store(at(i, j), load(at(i, j)) - upper * first[i] - lower * second[i]); });
      if (j > k)
        growth += load(at(k, j)) * load(at(k, j)) + load(at(k + 1, j)) * load(at(k + 1, j));
    }
    each_row([&](Index i) {
      store(at(i, k), first[i]);
      store(at(i, k + 1), second[i]);
    });
  }
  if (!in_all_lanes(growth <= most_growth * most_growth)) return false;
  for (Index k = 0; k < numbers; k += lanes)
    transpose(entries + k * lanes, lanes, matrices + k, numbers);
  return true;
}

}  // namespace

void invert_small(double* matrices, int size, int count) {
  for (int k = 0; k < count; k += lanes, matrices += lanes * padded(size) * size) {
    bool done = false;
    if (k + lanes <= count && size <= widest_in_lanes) {
      with_fixed_size<2>((size + 1) / 2,
                         [&](auto pairs) { done = invert_in_lanes(matrices, size, pairs); });
    }
    for (Index lane = 0; !done && lane < std::min(lanes, count - k); ++lane)
      invert_small(matrices + lane * padded(size) * size, size);
  }
}

void apply_columns(const double* matrix, int size, const double* vectors, double* products,
                   Index count, Index stride) {
  with_fixed_size(size, [=](auto rows) {
    for (Index k = 0; k < count; ++k) {
      repeat<packs_for(known<decltype(rows)>)>(packs_for(rows), [&](Index p) {
        const Pack sums = combine(matrix + p * lanes, padded(rows), vectors + k * rows, rows);
        double* product = products + k * stride + p * lanes;
        if ((p + 1) * lanes <= rows) return store(product, sums);
        for (Index lane = 0; p * lanes + lane < rows; ++lane) product[lane] = sums[lane];
      });
    }
  });
}

void invert_small(double* matrix, int size) {
  with_packs_for(size, [=](auto packs) { invert_block<packs>(matrix, size); });
}

}  // namespace orbitau::core
