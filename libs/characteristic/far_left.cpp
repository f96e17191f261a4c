// Far to the left the delayed terms are huge, and would drown a determinant that does not hold
// them. Another matrix with the same determinant is used there. It lacks the terms that lie in no
// loop, and the invariants' rows and columns are just divided by lambda.
#include "characteristic/characteristic_matrix.hpp"

namespace orbitau::core {
namespace {

using Links = std::vector<std::vector<int>>;

/// Marks all that can be reached from the start and has no mark yet. Each comes to `finished`
/// after all that it leads to.
void mark_from(int start, const Links& links, std::vector<int>& marks, std::vector<int>& finished) {
  if (marks[start] >= 0) return;
  marks[start] = start;
  for (std::vector path{std::pair{start, 0}}; !path.empty();) {
    auto& [node, tried] = path.back();
    if (tried == count(links[node])) {
      finished.push_back(node);
      path.pop_back();
    } else if (const int next = links[node][tried++]; marks[next] < 0) {
      marks[next] = start;
      path.emplace_back(next, 0);
    }
  }
}

/// The same number for states that drive each other, by Kosaraju's two searches.
std::vector<int> loops_of(int states, std::span<const CharacteristicMatrix::Term> terms) {
  Links forward(states);
  Links backward(states);
  for (const CharacteristicMatrix::Term& term : terms) {
    if (term.may_be_zero()) continue;
    forward[term.row].push_back(term.column);
    backward[term.column].push_back(term.row);
  }
  std::vector<int> marks(states, -1);
  std::vector<int> order;
  for (int i = 0; i < states; ++i) mark_from(i, forward, marks, order);
  marks.assign(states, -1);
  for (int k = states - 1; k >= 0; --k) mark_from(order[k], backward, marks, order);
  return marks;
}

}  // namespace

bool CharacteristicMatrix::is_in_loop(int row, int column) const {
  if (row == column) return true;
  if (loops_.empty()) loops_ = loops_of(states(), terms_);
  return loops_[row] == loops_[column];
}

bool CharacteristicMatrix::is_far_left(Complex lambda) const {
  /// Up to this many times 1 / memory, the delayed terms cost less than two digits.
  constexpr double far_left = -4;
  return lambda.real() * memory_ < far_left && has_diagonal_ && has_constant_factors_;
}

void CharacteristicMatrix::simplify_far_left(Complex lambda) {
  const Complex inverse = reciprocal(lambda);
  for (Pencil::Entry& entry : pencil_.entries) {
    if (!is_in_loop(entry.row, entry.column)) entry = {entry.row, entry.column, 0, 0, 0};
    for (auto times = std::ranges::count(rotations_, entry.column, &Rotation::pivot) +
                      std::ranges::count(level_rows_, entry.row);
         times > 0; --times) {
      entry.value *= inverse;
      entry.slope = (entry.slope - entry.value) * inverse;
      entry.error = entry.error * magnitude(inverse) + epsilon * magnitude(entry.value);
    }
  }
}

}  // namespace orbitau::core
