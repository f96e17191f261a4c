// Far to the left the delayed terms are huge, and would drown a determinant that does not hold
// them. Another matrix with the same determinant is used there. It lacks the terms that lie in no
// loop, and the invariants' rows and columns are just divided by lambda.
#include "characteristic/characteristic_matrix.hpp"

#include "characteristic/strong_components.hpp"

namespace orbitau::core {

bool CharacteristicMatrix::is_in_loop(int row, int column) const {
  if (row == column) return true;
  if (loops_.empty()) {
    Couplings couplings;
    for (const Term& term : terms_) {
      if (!term.may_be_zero()) couplings.emplace_back(term.row, term.column);
    }
    loops_ = strong_components(states(), couplings);
  }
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
