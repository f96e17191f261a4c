#include <Eigen/Eigenvalues>

#include "eigenvalues/eigenpairs.hpp"
#include "support/abandonable.hpp"
#include "support/limits.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

Eigen::EigenSolver<Eigen::MatrixXd> solved_densely(View matrix, int size, bool with_vectors) {
  constexpr int long_from_size = 200;
  Eigen::MatrixXd copy = Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size);
  return run_abandonable(size >= long_from_size, [copy = std::move(copy), with_vectors] {
    return Eigen::EigenSolver<Eigen::MatrixXd>(copy, with_vectors);
  });
}

}  // namespace

EigenPairs dense_eigenpairs(View matrix, int size, const Wanted& wanted) {
  if (size == 0) return {};
  if (!all_finite(matrix)) return {{}, false};
  spend(1.5 * std::pow(size, 3));
  const auto solver = solved_densely(matrix, size, true);
  if (solver.info() != Eigen::Success) return {{}, false};
  // The real and imaginary parts of a complex vector are neighbouring columns.
  const auto column = [&](Index j) {
    const double* start = solver.pseudoEigenvectors().col(j).data();
    return Vector(start, start + size);
  };
  EigenPairs found;
  for (int j = 0; j < size; ++j) {
    const Complex value = solver.eigenvalues()[j];
    EigenPair pair{value, column(j), value.imag() == 0 ? Vector{} : column(j + 1)};
    pair.normalize();
    found.pairs.push_back(std::move(pair));
    if (value.imag() == 0) continue;
    found.pairs.push_back(found.pairs.back().conjugate());
    ++j;
  }
  keep_wanted(found.pairs, wanted);
  return found;
}

std::vector<Complex> dense_eigenvalues(View matrix, int size) {
  const auto solver = solved_densely(matrix, size, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

EigenPairs dense_eigenpairs(const LinearMap& apply, int size, const Wanted& wanted) {
  limits::require(size, limits::dense_size, "the size of the dense monodromy matrix");
  Vector matrix(Index{size} * size);
  Vector unit(size, 0.0);
  for (Index j = 0; j < size; ++j) {
    unit[j] = 1;
    apply(unit, Span(matrix).subspan(j * size, size));
    unit[j] = 0;
  }
  return dense_eigenpairs(matrix, size, wanted);
}

}  // namespace orbitau::core
