#include <Eigen/LU>
#include <numeric>

#include "algebra/block_solver.hpp"
#include "algebra/dense.hpp"
#include "algebra/gmres.hpp"
#include "algebra/null_space.hpp"
#include "algebra/random.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("linear_solvers");

namespace {

/// A square matrix by columns, with a reference solver.
struct SquareMatrix {
  int size;
  Vector entries;

  explicit SquareMatrix(int rows) : size(rows), entries(Index{rows} * rows, 0.0) {}
  /// Random entries of this size, added to the identity times `diagonal`.
  SquareMatrix(int rows, Noise& noise, double spread, double diagonal) : SquareMatrix(rows) {
    noise.fill(entries);
    scale(entries, spread);
    for (int i = 0; i < size; ++i) at(i, i) += diagonal;
  }

  double& at(Index row, Index column) { return entries[column * size + row]; }

  void multiply(View x, Span product) const {
    for (Index i = 0; i < size; ++i) {
      product[i] = 0;
      for (Index j = 0; j < size; ++j) product[i] += entries[j * size + i] * x[j];
    }
  }

  /// The relative error of a solution, against Eigen's with full pivoting. Long doubles make that
  /// more accurate, and keep this file's unoptimized instances of Eigen out of the library.
  [[nodiscard]] double error_of(View solution, View right) const {
    using Precise = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
    Precise matrix(size, size);
    Precise column(size, 1);
    std::ranges::copy(entries, matrix.data());
    std::ranges::copy(right, column.data());
    const Precise exact = Eigen::FullPivLU<Precise>(matrix).solve(column);
    Vector error(size);
    for (int i = 0; i < size; ++i) error[i] = static_cast<double>(exact(i, 0) - solution[i]);
    return norm(error) / norm(solution);
  }
};

Vector random_column(Noise& noise, int size) {
  Vector values(size);
  noise.fill(values);
  return values;
}

NullSpace::Row null_space_row(View values) {
  NullSpace::Row row;
  for (int i = 0; i < count(values); ++i) row[i].add(values[i]);
  return row;
}

/// Fills a block of the solver and factors it. Returns the same matrix in dense form.
SquareMatrix fill_block(BlockSolver& solver, int block, int groups, int group_size,
                        const Couplings& couplings, Noise& noise) {
  SquareMatrix dense(groups * group_size, noise, 0, 1);
  double* entries = solver.start(block);
  for (const auto& [row, column] : couplings) {
    for (Index j = 0; j < group_size; ++j) {
      for (Index i = 0; i < group_size; ++i) {
        // Odd blocks have no dominant diagonal, and so need pivoting.
        const double value = noise() * (block % 2 == 1 ? 3.0 : 0.2 / group_size);
        entries[solver.place(row, column) + j * solver.stride() + i] += value;
        dense.at(Index{row} * group_size + i, Index{column} * group_size + j) += value;
      }
    }
  }
  solver.factor(block);
  return dense;
}

}  // namespace

TEST_CASE("dense LU factors and inverses solve as Eigen does, with a zero in the first pivot") {
  Noise noise(1);
  for (const int size : {2, 3, 8, 17, 40}) {
    CAPTURE(size);
    SquareMatrix matrix(size, noise, 1, 0);
    matrix.at(0, 0) = 0;
    const Vector right = random_column(noise, size);
    Vector factors = matrix.entries;
    std::vector<int> rows(size);
    factor_lu(factors.data(), size, rows.data());
    Vector solution(size);
    solve_lu(factors.data(), size, rows.data(), right.data(), solution.data());
    CHECK(matrix.error_of(solution, right) < 1e-12);

    SquareMatrix inverse = matrix;
    invert(inverse.entries, size);
    inverse.multiply(right, solution);
    CHECK(matrix.error_of(solution, right) < 1e-12);
  }
}

TEST_CASE("complex LU factors invert the discrete Fourier transform") {
  ComplexLu lu;
  for (const int size : {7, 1, 12}) {
    std::vector<Complex> matrix;
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < size; ++i) matrix.push_back(std::polar(1.0, 2 * pi * i * j / size));
    }
    lu.factor(matrix, size);
    std::vector<Complex> solution(size);
    solution.back() = {0, 1};
    lu.solve(solution);
    for (int j = 0; j < size; ++j)
      CHECK(std::abs(solution[j] - std::polar(1.0 / size, pi / 2 + 2 * pi * j / size)) < 1e-14);
  }
}

TEST_CASE("sparse LU factors solve as Eigen does, and repeated entries add up") {
  Noise noise(2);
  SparseLu lu;
  for (const int size : {30, 1, 5, 50}) {
    CAPTURE(size);
    // The large entries lie beside the diagonal, so each row needs a pivot from another.
    std::vector<SparseLu::Entry> entries;
    for (int i = 0; i < size; ++i) {
      const int anywhere = static_cast<int>(std::abs(noise()) * size);
      entries.insert(entries.end(), {{i, (i + 1) % size, 1.0},
                                     {i, anywhere, noise()},
                                     {i, (i + 1) % size, 2.0},
                                     {anywhere, i, 0.5 * noise()}});
    }
    SquareMatrix dense(size);
    for (const auto& [row, column, value] : entries) dense.at(row, column) += value;
    REQUIRE(lu.factor(size, entries));
    const Vector right = random_column(noise, size);
    Vector solution = right;
    lu.solve(solution);
    CHECK(dense.error_of(solution, right) < 1e-14);
  }
  CHECK_FALSE(lu.factor(2, {{0, 0, 1}, {0, 1, 2}, {1, 0, 2}, {1, 1, 4}}));
  CHECK_FALSE(lu.factor(2, {{0, 0, 1}, {1, 0, 1}}));
}

TEST_CASE("a long sparse factorization, which has its own thread, solves Poisson's equation") {
  constexpr int size = 20'000;
  std::vector<SparseLu::Entry> entries;
  for (int i = 0; i < size; ++i) {
    entries.push_back({i, i, 2});
    if (i > 0) entries.insert(entries.end(), {{i, i - 1, -1}, {i - 1, i, -1}});
  }
  SparseLu lu;
  REQUIRE(lu.factor(size, entries));
  Vector error(size, 2.0);
  lu.solve(error);
  for (int i = 0; i < size; ++i) error[i] = error[i] / ((i + 1.0) * (size - i)) - 1;
  // The condition number is 2e8.
  CHECK(norm(error) < 1e-7 * std::sqrt(size));
}

TEST_CASE("blocks solve as Eigen does, whether they are inverted, tiled or dense") {
  constexpr int blocks = 6;
  Noise noise(3);
  BlockSolver solver;
  for (const auto& [group_count, rows] :
       {std::pair{1, 1}, {1, 5}, {3, 4}, {4, 8}, {11, 3}, {5, 8}, {1, 33}}) {
    const int groups = group_count;
    const int group_size = rows;
    const int size = groups * group_size;
    CAPTURE(groups);
    CAPTURE(group_size);
    Couplings couplings;
    for (int i = 0; i < groups; ++i)
      couplings.insert(couplings.end(), {{i, i}, {i, (i + 1) % groups}});
    solver.plan(groups, group_size, [&couplings] { return couplings; });
    solver.resize(blocks);
    CHECK(solver.inverts() == (size <= widest_small_matrix));
    std::vector<SquareMatrix> matrices;
    matrices.reserve(blocks);
    for (int block = 0; block < blocks; ++block)
      matrices.push_back(fill_block(solver, block, groups, group_size, couplings, noise));
    for (int block = 0; block < blocks; ++block) {
      const Vector right = random_column(noise, size);
      Vector solution(size);
      if (solver.inverts()) {
        apply_columns(solver.inverses() + block * solver.numbers(), size, right.data(),
                      solution.data(), 1, size);
      } else {
        Vector spaced(groups * padded(group_size), 0.0);
        for (int i = 0; i < size; ++i)
          spaced[i / group_size * padded(group_size) + i % group_size] = right[i];
        solver.solve_factored(block, spaced.data(), solution.data());
      }
      CHECK(matrices[block].error_of(solution, right) < 1e-11);
    }
  }
}

TEST_CASE("GMRES solves as Eigen does, and a later solve goes on from its space") {
  constexpr int size = 40;
  Noise noise(4);
  SquareMatrix matrix(size, noise, 0.1, 1);
  const LinearMap map = [&matrix](View x, Span y) { matrix.multiply(x, y); };
  Gmres gmres;
  Vector right = random_column(noise, size);
  Vector solution(size);
  const int steps = gmres.solve(map, right, solution, 1e-12, size);
  CHECK(steps < size);
  CHECK(matrix.error_of(solution, right) < 1e-12);

  scale(right, -0.5);
  CHECK(gmres.solve(map, right, solution, 1e-12, size) == 0);
  CHECK(matrix.error_of(solution, right) < 1e-12);
  right = random_column(noise, size);
  CHECK(gmres.solve(map, right, solution, 1e-12, size) < steps);
  CHECK(matrix.error_of(solution, right) < 1e-12);

  matrix = SquareMatrix(size, noise, 0.1, -2);
  gmres.forget();
  gmres.solve(map, right, solution, 1e-12, size);
  CHECK(matrix.error_of(solution, right) < 1e-12);
}

TEST_CASE("GMRES takes a step for each distinct eigenvalue, and outlasts stagnation") {
  constexpr int size = 12;
  Vector solution(size);
  const LinearMap three_values = [](View x, Span y) {
    for (int i = 0; i < size; ++i) y[i] = (1 + i % 3) * x[i];
  };
  CHECK(Gmres().solve(three_values, Vector(size, 1.0), solution, 1e-12, size) == 3);
  CHECK(std::abs(solution[2] - 1.0 / 3) < 1e-14);

  // With a cyclic shift, the residual does not fall at all before the last step.
  const LinearMap shift = [](View x, Span y) {
    std::ranges::rotate_copy(x, x.begin() + 1, y.begin());
  };
  Vector unit(size, 0.0);
  unit[0] = 1;
  CHECK(Gmres().solve(shift, unit, solution, 1e-12, 5) == 5);
  CHECK(norm(solution) == 0);
  CHECK(Gmres().solve(shift, unit, solution, 1e-12, 2 * size) == size);
  CHECK(solution[1] == 1);
  CHECK(norm(solution) == 1);

  const LinearMap zero = [](View, Span y) { std::ranges::fill(y, 0.0); };
  CHECK(Gmres().solve(zero, unit, solution, 1e-12, size) == 0);
  CHECK(norm(solution) == 0);
}

TEST_CASE("the null space of random rows of a known rank is at right angles to them") {
  constexpr int length = 9;
  std::vector<int> columns(length);
  std::iota(columns.begin(), columns.end(), 0);
  Noise noise(5);
  for (int rank = 1; rank <= length; ++rank) {
    CAPTURE(rank);
    NullSpace space(length, columns);
    std::vector<Vector> rows;
    Vector mixture(length, 0.0);
    for (int k = 0; k < rank; ++k) {
      rows.push_back(random_column(noise, length));
      CHECK(space.restrict_by(null_space_row(rows.back())));
      add_scaled(mixture, noise(), rows.back());
      CHECK_FALSE(space.restrict_by(null_space_row(mixture)));
    }
    const std::vector<NullSpace::Direction> basis = space.basis();
    CHECK(count(basis) == length - rank);
    for (const NullSpace::Direction& direction : basis) {
      for (const Vector& row : rows) CHECK(std::abs(dot(row, direction.entries)) < 1e-13);
      for (const NullSpace::Direction& other : basis)
        CHECK(direction.entries[other.pivot] == (&other == &direction ? 1 : 0));
    }
  }
}

TEST_CASE("a null space has exact fractions, and ignores rounding and rows that are not finite") {
  NullSpace space(3, {0, 2});
  NullSpace::Row cancelled;
  for (const double term : {0.1, 0.2, -0.3}) cancelled[0].add(term);
  REQUIRE(cancelled[0].value != 0);
  CHECK_FALSE(space.restrict_by(cancelled));
  CHECK_FALSE(space.restrict_by(null_space_row(Vector{1, 0, not_a_number})));
  CHECK(space.restrict_by(null_space_row(Vector{0.1 + 1e-13, 5, -0.3})));
  REQUIRE(space.basis().size() == 1);
  CHECK(space.basis()[0].entries == Vector{1, 0, 1.0 / 3});
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
