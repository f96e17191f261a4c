#include "algebra/block_lu.hpp"

#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// A column of a tile, in registers.
template <int Count>
struct TileColumn {
  Pack packs[Count]{};

  TileColumn() = default;
  explicit TileColumn(const double* from) {
    repeat<Count>(Count, [&](Index p) { packs[p] = load(from + p * lanes); });
  }
  void store_at(double* to) const {
    repeat<Count>(Count, [&](Index p) { store(to + p * lanes, packs[p]); });
  }
  /// Adds sign * tile * x, in two chains to halve the latency.
  void add_product(double sign, const double* tile, const double* x, Index rows) {
    constexpr Index stride = Index{Count} * lanes;
    Pack even[Count]{};
    Pack odd[Count]{};
    Index j = 0;
    for (; j + 1 < rows; j += 2, tile += 2 * stride) {
      repeat<Count>(Count, [&](Index p) {
        even[p] += x[j] * load(tile + p * lanes);
        odd[p] += x[j + 1] * load(tile + stride + p * lanes);
      });
    }
    repeat<Count>(Count, [&](Index p) {
      if (j < rows) even[p] += x[j] * load(tile + p * lanes);
      packs[p] += sign * (even[p] + odd[p]);
    });
  }
};

}  // namespace

void BlockLu::analyze(int groups, int tile_rows, const Couplings& couplings) {
  rows_ = tile_rows;
  if (groups == count(slot_of_) && couplings == couplings_) return;
  pattern_ = BlockPattern(groups, couplings);
  couplings_ = couplings;
  slot_of_.resize(groups);
}

// Returns whether the row of L has stayed of the size of the matrix's own.
template <int Count>
bool BlockLu::eliminate(int row, double* factors) {
  /// The digits that the solution may lose, as KLU's default allows at each pivot.
  constexpr double most_growth = 1e3;
  constexpr Index stride = Index{Count} * lanes;
  const auto tile = [&](int slot) { return factors + slot * tile_numbers(); };
  const int first = pattern_.starts[row];
  const int diagonal = pattern_.diagonals[row];
  const int end = pattern_.starts[row + 1];
  const double given = largest_magnitude(View(tile(first), tile(end)));
  for (int slot = first; slot < end; ++slot) slot_of_[pattern_.columns[slot]] = slot;
  for (int lower = first; lower < diagonal; ++lower) {
    const int k = pattern_.columns[lower];
    for (int upper = pattern_.diagonals[k] + 1; upper < pattern_.starts[k + 1]; ++upper) {
      double* target = tile(slot_of_[pattern_.columns[upper]]);
      for (Index j = 0; j < rows_; ++j) {
        TileColumn<Count> column(target + j * stride);
        column.add_product(-1, tile(lower), tile(upper) + j * stride, rows_);
        column.store_at(target + j * stride);
      }
    }
  }
  if (largest_magnitude(View(tile(first), tile(end))) > most_growth * std::max(given, 1.0))
    return false;
  invert_small(tile(diagonal), rows_);
  for (double* upper = tile(diagonal + 1); upper != tile(end); upper += stride) {
    TileColumn<Count> column;
    column.add_product(1, tile(diagonal), upper, rows_);
    column.store_at(upper);
  }
  return all_finite(View(tile(diagonal), tile(end)));
}

std::vector<SparseLu::Entry> BlockLu::entries_of(const double* matrix) const {
  const int stride = static_cast<int>(padded(rows_));
  std::vector<SparseLu::Entry> entries;
  for (int i = 0; i < count(pattern_.order); ++i) {
    const int top = pattern_.order[i] * stride;
    for (int slot = pattern_.starts[i]; slot < pattern_.starts[i + 1]; ++slot) {
      const int left = pattern_.order[pattern_.columns[slot]] * stride;
      for (int k = 0; k < tile_numbers(); ++k, ++matrix) {
        if (*matrix != 0) entries.push_back({top + k % stride, left + k / stride, *matrix});
      }
    }
    for (int padding = rows_; padding < stride; ++padding)
      entries.push_back({top + padding, top + padding, 1.0});
  }
  return entries;
}

std::unique_ptr<SparseLu> BlockLu::factor(const double* matrix, double* factors) {
  bool is_stable = true;
  for (int row = 0; row < count(pattern_.order) && is_stable; ++row) {
    poll();
    const Index first = pattern_.starts[row] * tile_numbers();
    std::copy(matrix + first, matrix + pattern_.starts[row + 1] * tile_numbers(), factors + first);
    with_packs_for(rows_, [&](auto packs) { is_stable = eliminate<packs>(row, factors); });
  }
  if (is_stable) return nullptr;
  auto pivoted = std::make_unique<SparseLu>();
  if (pivoted->factor(count(pattern_.order) * static_cast<int>(padded(rows_)), entries_of(matrix)))
    return pivoted;
  std::fill_n(factors, numbers(), not_a_number);
  return nullptr;
}

void BlockLu::solve(const double* factors, double* right_then_solution) const {
  with_packs_for(rows_, [&](auto packs) {
    const auto group = [&](int step) {
      return right_then_solution + Index{pattern_.order[step]} * packs * lanes;
    };
    const auto subtract_tiles = [&](int row, int first, int end) {
      TileColumn<packs> rest(group(row));
      for (int slot = first; slot < end; ++slot)
        rest.add_product(-1, factors + slot * tile_numbers(), group(pattern_.columns[slot]), rows_);
      rest.store_at(group(row));
    };
    for (int row = 0; row < count(pattern_.order); ++row) {
      subtract_tiles(row, pattern_.starts[row], pattern_.diagonals[row]);
      TileColumn<packs> solved;
      solved.add_product(1, factors + pattern_.diagonals[row] * tile_numbers(), group(row), rows_);
      solved.store_at(group(row));
    }
    for (int row = count(pattern_.order) - 1; row >= 0; --row)
      subtract_tiles(row, pattern_.diagonals[row] + 1, pattern_.starts[row + 1]);
  });
}

}  // namespace orbitau::core
