#include "algebra/block_pattern.hpp"

#include <amd.h>

#include <new>
#include <queue>

#include "algebra/vectors.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

using Adjacency = std::vector<std::vector<int>>;

/// AMD orders the pattern of A + A^T, so rows serve as well as columns.
std::vector<int> minimum_degree_order(const Adjacency& rows) {
  std::vector<int> starts{0};
  std::vector<int> entries;
  for (const std::vector<int>& row : rows) {
    entries.insert(entries.end(), row.begin(), row.end());
    starts.push_back(count(entries));
  }
  std::vector<int> order(rows.size());
  if (amd_order(count(rows), starts.data(), entries.data(), order.data(), nullptr, nullptr) <
      AMD_OK)
    throw std::bad_alloc();
  return order;
}

}  // namespace

// A row inherits the upper part of each earlier row that it reads.
BlockPattern::BlockPattern(int size, const Couplings& couplings) : step_of(size), starts{0} {
  Adjacency rows(size);
  for (int i = 0; i < size; ++i) rows[i].push_back(i);
  for (const auto& [row, column] : couplings) rows[row].push_back(column);
  order = minimum_degree_order(rows);
  for (int step = 0; step < size; ++step) step_of[order[step]] = step;

  std::vector<int> last_row_with(size, -1);
  std::priority_queue<int, std::vector<int>, std::greater<>> pending;
  for (int i = 0; i < size; ++i) {
    poll();
    const auto include = [&](int column) {
      if (std::exchange(last_row_with[column], i) != i) pending.push(column);
    };
    for (const int column : rows[order[i]]) include(step_of[column]);
    while (!pending.empty()) {
      const int k = pending.top();
      pending.pop();
      if (k == i) diagonals.push_back(count(columns));
      columns.push_back(k);
      if (k >= i) continue;
      for (int upper = diagonals[k] + 1; upper < starts[k + 1]; ++upper) include(columns[upper]);
    }
    starts.push_back(count(columns));
  }
}

int BlockPattern::slot(int row, int column) const {
  const auto first = columns.begin();
  const int i = step_of[row];
  return static_cast<int>(
      std::lower_bound(first + starts[i], first + starts[i + 1], step_of[column]) - first);
}

}  // namespace orbitau::core
