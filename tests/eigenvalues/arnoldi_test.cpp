#include "eigenvalues/arnoldi.hpp"

#include "support.hpp"

namespace orbitau::core::test {
namespace {

constexpr int diagonal_size = 300;

/// The diagonal matrix of these values and then 0.5 * 0.8^k, which counts its products.
LinearMap diagonal_map(const Vector& first, int& products) {
  return [first, &products](View vector, Span image) {
    ++products;
    for (int k = 0; k < diagonal_size; ++k)
      image[k] = vector[k] * (k < count(first) ? first[k] : 0.5 * std::pow(0.8, k));
  };
}

}  // namespace

TEST_SUITE_BEGIN("arnoldi");

TEST_CASE("the vectors of a similar operator save products") {
  int cold = 0;
  int warm = 0;
  int dimension = 0;
  const EigenPairs first =
      arnoldi_eigenpairs(diagonal_map({1, -0.7}, cold), diagonal_size, {.count = 4}, {}, dimension);
  dimension = 0;
  const EigenPairs second = arnoldi_eigenpairs(diagonal_map({1.01, -0.69}, warm), diagonal_size,
                                               {.count = 4}, {.guess = first.leading}, dimension);
  REQUIRE(second.converged);
  CHECK(std::abs(second.pairs[1].value + 0.69) < 1e-12);
  CHECK(std::abs(second.pairs[3].value - 0.5 * std::pow(0.8, 3)) < 1e-12);
  CHECK(warm < cold);
}

TEST_CASE("a guess hides no eigenvalue that it knows nothing of") {
  Vector guess(diagonal_size, 0.0);
  std::fill_n(guess.begin() + 1, 6, 1.0);
  for (const double tolerance : {1e-13, 1e-8}) {
    for (const double stranger : {3.0, -1.02, 0.99, 0.7}) {
      int products = 0;
      int dimension = 0;
      const EigenPairs found =
          arnoldi_eigenpairs(diagonal_map({stranger, 1, 0.6}, products), diagonal_size,
                             {.count = 3}, {.tolerance = tolerance, .guess = guess}, dimension);
      CHECK(std::ranges::any_of(found.pairs, [=](const EigenPair& pair) {
        return std::abs(pair.value - stranger) < 10 * tolerance;
      }));
    }
  }
}

TEST_CASE("a double value that rounding makes a pair stays double") {
  constexpr double turn = 1e-10;
  int products = 0;
  const LinearMap diagonal = diagonal_map({1, 1}, products);
  const LinearMap apply = [&](View vector, Span image) {
    diagonal(vector, image);
    image[0] += turn * vector[1];
    image[1] -= turn * vector[0];
  };
  EigenPairs found;
  for (const int k : {0, 2, 3, 4}) {
    found.pairs.push_back({k == 0 ? 1 : 0.5 * std::pow(0.8, k), Vector(diagonal_size, 0.0), {}});
    found.pairs.back().real[k] = 1;
  }
  add_repeated_values(found, apply, diagonal_size, {.count = 4}, {}, 0);
  CHECK(std::ranges::count_if(found.pairs, [](const EigenPair& pair) {
          return std::abs(pair.value - 1.0) < 1e-9;
        }) == 2);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
