#include "algebra/random.hpp"
#include "eigenvalues/eigenpairs.hpp"
#include "linear/periodic_solver.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("sweep");

namespace {

/// Linear models with one, two and three states, every kind of term, and delays on both sides of a
/// piece's length and of the period.
const std::vector<std::string> linear_models{
    "period 1\nx' = -(1 + cos(2*pi*t))*x(t - 0.37) - x",
    "period 1\nx' = v - x(t - 0.01)\nv' = -3*x + sin(2*pi*t)*x(t - 2.6) - v",
    "period 1\nx' = b - 2*x\nb = 0.3*x + integral(exp(-s)*b(t - s), s, 0, 0.8)*sin(2*pi*t)\n"
    "z' = integral(cos(s^2)*x(t - s), s, 0.2, 1.4) - z"};

/// Solves a random bordered problem.
Vector solve_periodic(const std::string& text, int pieces, int degree, Path path,
                      PeriodicSolver::Counts& counts) {
  System system = system_of(text);
  const PeriodicOrbit zero = zero_orbit(system, 1);
  Sweep sweep;
  REQUIRE(
      sweep.assemble(system.linearize(zero), collocation_scheme(NodeFamily::gauss_legendre, degree),
                     Mesh::uniform(pieces), Grid::LeftEnd::whole, Vector(system.states(), 1.0)));
  const Index size = sweep.offset(pieces);
  Noise noise(3);
  Border border{Vector(size), Vector(size), {5}};
  Vector right(size + 1);
  for (Vector* part : {&border.column, &border.row, &right}) {
    noise.fill(*part);
    scale(*part, 1.0 / pieces);
  }
  const Vector weights(size + 1, 1.0);
  PeriodicSolver solver(path);
  solver.prepare(sweep, std::span(&border, 1), weights);
  Vector solution(size + 1);
  REQUIRE(solver.solve(right, solution, 1e-12));
  counts = solver.counts();
  return solution;
}

double gap_to_klu(const std::string& text, int degree, PeriodicSolver::Counts& counts) {
  const Vector direct = solve_periodic(text, 9, degree, Path::general, counts);
  Vector difference = solve_periodic(text, 9, degree, Path::fast, counts);
  add_scaled(difference, -1, direct);
  return norm(difference) / norm(direct);
}

LinearMap product_with(const Vector& matrix, Index size) {
  return [&matrix, size](View x, Span y) {
    std::ranges::fill(y, 0.0);
    for (Index j = 0; j < size; ++j) add_scaled(y, x[j], View(matrix).subspan(j * size));
  };
}

}  // namespace

TEST_CASE("sweeps and KLU solve the same periodic problem, at every size of kernel") {
  for (const std::string& text : linear_models) {
    for (int degree = 1; degree <= 17; ++degree) {
      CAPTURE(text);
      CAPTURE(degree);
      PeriodicSolver::Counts counts;
      CHECK(gap_to_klu(text, degree, counts) < 1e-9);
      CHECK(counts.factorizations == 0);
    }
  }
}

TEST_CASE("the number of Krylov steps does not grow with the mesh") {
  PeriodicSolver::Counts coarse;
  PeriodicSolver::Counts fine;
  solve_periodic(linear_models[1], 20, 4, Path::fast, coarse);
  solve_periodic(linear_models[1], 640, 4, Path::fast, fine);
  CHECK(fine.krylov_steps <= coarse.krylov_steps + 1);
  CHECK(fine.factorizations == 0);
}

TEST_CASE("KLU takes over where a sweep amplifies rounding") {
  PeriodicSolver::Counts counts;
  CHECK(gap_to_klu("period 1\nx' = 50*x + x(t - 0.3)", 10, counts) < 1e-10);
  CHECK(counts.factorizations == 1);
}

TEST_CASE("Arnoldi's method agrees with the dense solver on random matrices") {
  constexpr int size = 60;
  for (std::uint32_t seed = 1; seed <= 12; ++seed) {
    Vector matrix(Index{size} * size);
    Noise(seed).fill(matrix);
    for (Index j = 0; j < size; ++j) scale(Span(matrix).subspan(j * size, size), std::pow(0.85, j));
    int dimension = 0;
    const EigenPairs found =
        arnoldi_eigenpairs(product_with(matrix, size), size, {.count = 5}, {}, dimension);
    const EigenPairs all = dense_eigenpairs(matrix, size, {.count = 5});
    REQUIRE(found.converged);
    REQUIRE(found.pairs.size() == all.pairs.size());
    for (int k = 0; k < count(all.pairs); ++k) {
      CHECK(std::abs(found.pairs[k].value - all.pairs[k].value) < 1e-10);
      if (all.pairs[k].imaginary.empty())
        CHECK(found.pairs[k].alignment(all.pairs[k].real) > 1 - 1e-10);
    }
  }
}

TEST_CASE("an operator of nearly rank one, or none, gives Arnoldi's method no spurious values") {
  constexpr int size = 50;
  for (const double weight : {1.0, 0.0}) {
    for (const double rest : {0.0, 1e-16, 1e-15, 1e-14, 1e-12}) {
      Vector matrix(Index{size} * size);
      Noise(2).fill(matrix);
      for (double& entry : matrix) entry = weight / size + rest * entry / size;
      int dimension = 0;
      const EigenPairs found =
          arnoldi_eigenpairs(product_with(matrix, size), size, {}, {}, dimension);
      REQUIRE(found.converged);
      CHECK(std::abs(found.pairs[0].value - weight) < 1e-11);
      CHECK(std::abs(found.pairs[1].value) < 1e-11);
    }
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
