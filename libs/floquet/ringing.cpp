#include "floquet/ringing.hpp"

#include "eigenvalues/eigenpairs.hpp"

namespace orbitau::core {
namespace {

/// Gaussian elimination of x = (its row of A) y for each renewal state x.
Vector differential_part(Vector matrix, const std::vector<StateKind>& kinds) {
  const Index size = std::ssize(kinds);
  std::vector<Index> kept;
  for (Index r = 0; r < size; ++r) {
    if (kinds[r] == StateKind::differential) {
      kept.push_back(r);
      continue;
    }
    const Span column = Span(matrix).subspan(r * size, size);
    const double pivot = 1 - std::exchange(column[r], 0.0);
    for (Index j = 0; j < size; ++j) {
      const double entry = std::exchange(matrix[j * size + r], 0.0);
      if (entry != 0) add_scaled(Span(matrix).subspan(j * size, size), entry / pivot, column);
    }
  }
  if (std::ssize(kept) == size) return matrix;
  Vector part;
  for (const Index j : kept) {
    for (const Index i : kept) part.push_back(matrix[j * size + i]);
  }
  return part;
}

std::vector<Complex> upper_eigenvalues(View matrix, int size) {
  if (size == 1) return {matrix[0]};
  if (size == 2) {
    const double mean = (matrix[0] + matrix[3]) / 2;
    const double gap = matrix[0] - mean;
    const double discriminant = gap * gap + matrix[1] * matrix[2];
    const double root = std::sqrt(std::abs(discriminant));
    if (discriminant < 0) return {{mean, root}};
    return {mean - root, mean + root};
  }
  std::vector<Complex> values = dense_eigenvalues(matrix, size);
  std::erase_if(values, [](Complex value) { return value.imag() < 0; });
  return values;
}

/// How fast the coefficients change around a cell, relative to their size.
double rate_of_change(const FrozenEquation& frozen, int cell) {
  const int cells = frozen.cells().pieces();
  double fastest = 0;
  for (const int other : {(cell + cells - 1) % cells, (cell + 1) % cells}) {
    const double distance = (frozen.duration(cell) + frozen.duration(other)) / 2;
    for (int term = 0; term < count(frozen.shape().point_terms); ++term) {
      const double change = frozen.coefficient(term, cell) - frozen.coefficient(term, other);
      if (change != 0)
        fastest = std::max(fastest, std::abs(change) / frozen.largest_coefficient(term) / distance);
    }
  }
  return fastest;
}

}  // namespace

Vector undelayed_matrix(const FrozenEquation& frozen, int cell, double instant) {
  const EquationShape& shape = frozen.shape();
  const Index size = shape.states();
  Vector matrix(size * size, 0.0);
  for (Index i = 0; i < size; ++i) {
    if (shape.kinds[i] == StateKind::differential) matrix[i * size + i] = frozen.shift();
  }
  for (int k = 0; k < count(shape.point_terms); ++k) {
    const PointTerm& term = shape.point_terms[k];
    if (term.delay <= instant)
      matrix[term.state * size + term.equation] += frozen.coefficient(k, cell);
  }
  return matrix;
}

Poles frozen_poles(const FrozenEquation& frozen, double instant) {
  const std::vector<StateKind>& kinds = frozen.shape().kinds;
  const auto size = static_cast<int>(std::ranges::count(kinds, StateKind::differential));
  Poles poles(frozen.cells().pieces());
  Vector last;
  for (int cell = 0; cell < count(poles) && size > 0; ++cell) {
    Vector matrix = differential_part(undelayed_matrix(frozen, cell, instant), kinds);
    poles[cell] = matrix == last ? poles[cell - 1] : upper_eigenvalues(matrix, size);
    last = std::move(matrix);
  }
  return poles;
}

// A damped oscillation may still last: on what it has gained earlier in the period, or by
// parametric resonance, which pumps it at no more than the coefficients' own rate of change.
void include_ringing(const FrozenEquation& frozen, const Poles& poles, Span frequencies) {
  /// Ripples that the cells do not resolve pump an oscillation by less than this in each radian.
  constexpr double unseen_pumping = 1e-3;
  double gained = 0;
  for (int pass = 0; pass < (gained > 0 ? 2 : 1); ++pass) {
    for (int cell = 0; cell < count(poles); ++cell) {
      double rightmost = -infinity;
      for (const Complex pole : poles[cell]) {
        if (pole.real() > 0)
          frequencies[cell] = std::max(frequencies[cell], std::sqrt(std::norm(pole)));
        if (pole.imag() == 0) continue;
        rightmost = std::max(rightmost, pole.real());
        const double surviving = visible_decay / frozen.shape().period +
                                 unseen_pumping * pole.imag() + gained / frozen.duration(cell) +
                                 rate_of_change(frozen, cell);
        if (-pole.real() < surviving) frequencies[cell] = std::max(frequencies[cell], pole.imag());
      }
      gained = std::max(0.0, gained + rightmost * frozen.duration(cell));
    }
  }
}

}  // namespace orbitau::core
