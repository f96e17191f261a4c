#include "characteristic/strong_components.hpp"

#include <algorithm>

namespace orbitau::core {
namespace {

/// Depth first, using up the edges. Returns the states in the order in which they are finished.
std::vector<int> mark_reached(int root, std::vector<std::vector<int>>& edges,
                              std::vector<int>& marks) {
  std::vector<int> finished;
  if (marks[root] >= 0) return finished;
  marks[root] = root;
  for (std::vector<int> path{root}; !path.empty();) {
    std::vector<int>& open = edges[path.back()];
    if (open.empty()) {
      finished.push_back(path.back());
      path.pop_back();
      continue;
    }
    const int next = open.back();
    open.pop_back();
    if (marks[next] >= 0) continue;
    marks[next] = root;
    path.push_back(next);
  }
  return finished;
}

}  // namespace

// Kosaraju's method.
std::vector<int> strong_components(int size, const Couplings& couplings) {
  std::vector<std::vector<int>> forth(size);
  std::vector<std::vector<int>> back(size);
  for (const auto& [row, column] : couplings) {
    forth[row].push_back(column);
    back[column].push_back(row);
  }
  std::vector<int> marks(size, -1);
  std::vector<int> order;
  for (int root = 0; root < size; ++root) {
    const std::vector<int> finished = mark_reached(root, forth, marks);
    order.insert(order.end(), finished.begin(), finished.end());
  }
  std::ranges::reverse(order);
  std::ranges::fill(marks, -1);
  for (const int root : order) mark_reached(root, back, marks);
  return marks;
}

}  // namespace orbitau::core
