// Where the LU factors of a sparse matrix are not zero, in the order of elimination that AMD finds.
#pragma once

#include <utility>
#include <vector>

namespace orbitau::core {

/// The (row, column) of each entry that is not zero. They may repeat, and the diagonal is implied.
using Couplings = std::vector<std::pair<int, int>>;

/// Rows and columns are numbered by the step that eliminates them. Each entry has a slot.
struct BlockPattern {
  BlockPattern() = default;
  BlockPattern(int size, const Couplings& couplings);

  /// The original number of each step, and the step of each number.
  std::vector<int> order, step_of;
  /// Row i has the slots from starts[i] to starts[i + 1], by ascending column.
  std::vector<int> starts, diagonals, columns;

  /// By the original numbers.
  [[nodiscard]] int slot(int row, int column) const;
};

}  // namespace orbitau::core
