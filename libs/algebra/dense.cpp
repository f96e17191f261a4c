#include "algebra/dense.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <utility>

#include "support/abandonable.hpp"

namespace orbitau::core {

using MatrixMap = Eigen::Map<Eigen::MatrixXd>;

namespace {

void factor_in_place(double* matrix, int size, int* rows) {
  MatrixMap map(matrix, size, size);
  const Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>> in_place(map);
  std::copy_n(in_place.permutationP().indices().data(), size, rows);
}

}  // namespace

void factor_lu(double* matrix, int size, int* rows) {
  constexpr int long_from_size = 1500;
  poll();
  if (size < long_from_size) return factor_in_place(matrix, size, rows);
  const auto [factors, order] =
      run_abandonable(true, [size, copy = Vector(matrix, matrix + Index{size} * size)]() mutable {
        std::vector<int> pivots(size);
        factor_in_place(copy.data(), size, pivots.data());
        return std::pair(std::move(copy), std::move(pivots));
      });
  std::ranges::copy(factors, matrix);
  std::ranges::copy(order, rows);
}

void solve_lu(const double* factors, int size, const int* rows, const double* right,
              double* solution) {
  for (int i = 0; i < size; ++i) solution[rows[i]] = right[i];
  const Span x(solution, size);
  const auto column = [&](Index j) { return View(factors + j * size, size); };
  for (int j = 0; j < size; ++j) add_scaled(x.subspan(j + 1), -x[j], column(j).subspan(j + 1));
  for (int j = size - 1; j >= 0; --j) {
    x[j] /= column(j)[j];
    add_scaled(x.first(j), -x[j], column(j));
  }
}

void invert(Span matrix, int size) {
  Vector factors(matrix.begin(), matrix.end());
  std::vector<int> rows(size);
  factor_lu(factors.data(), size, rows.data());
  Vector unit(size, 0.0);
  for (int j = 0; j < size; ++j) {
    poll();
    unit[j] = 1;
    solve_lu(factors.data(), size, rows.data(), unit.data(), &matrix[Index{j} * size]);
    unit[j] = 0;
  }
}

void ComplexLu::factor(std::span<const Complex> matrix, int size) {
  const Index real_size = 2 * Index{size};
  factors_.resize(real_size * real_size);
  rows_.resize(real_size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) {
      const Complex entry = matrix[j * size + i];
      double* corner = &factors_[2 * j * real_size + 2 * i];
      corner[0] = corner[real_size + 1] = entry.real();
      corner[1] = entry.imag();
      corner[real_size] = -entry.imag();
    }
  }
  factor_lu(factors_.data(), count(rows_), rows_.data());
}

void ComplexLu::solve(std::span<Complex> right_then_solution) {
  right_.clear();
  for (const Complex entry : right_then_solution)
    right_.insert(right_.end(), {entry.real(), entry.imag()});
  solution_.resize(right_.size());
  solve_lu(factors_.data(), count(rows_), rows_.data(), right_.data(), solution_.data());
  for (Index i = 0; i < std::ssize(right_then_solution); ++i) {
    right_then_solution[i] = {solution_[2 * i], solution_[2 * i + 1]};
  }
}

// Gram-Schmidt, twice over: unlike reflections it keeps the relative accuracy of small rows, and a
// column that depends on the others becomes zero, not arbitrary.
Vector orthonormalize(Span matrix, int rows, int columns) {
  Vector triangle(Index{columns} * columns, 0.0);
  const auto column = [&](Index j) { return matrix.subspan(j * rows, rows); };
  for (Index j = 0; j < columns; ++j) {
    double length = norm(column(j));
    bool settled = j == 0;
    for (int pass = 0; pass < 3 && !settled; ++pass) {
      for (Index i = 0; i < j; ++i) {
        const double overlap = dot(column(i), column(j));
        add_scaled(column(j), -overlap, column(i));
        triangle[j * columns + i] += overlap;
      }
      const double before = std::exchange(length, norm(column(j)));
      settled = length > 0.5 * before;
    }
    triangle[j * columns + j] = settled ? length : 0.0;
    scale(column(j), settled && length > 0 ? 1 / length : 0.0);
  }
  return triangle;
}

}  // namespace orbitau::core
