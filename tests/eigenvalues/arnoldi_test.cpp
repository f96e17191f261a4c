#include "eigenvalues/eigenpairs.hpp"

#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("arnoldi");

TEST_CASE("a double value that rounding makes a pair stays double") {
  constexpr int size = 300;
  constexpr double turn = 1e-10;
  const auto diagonal = [](int k) { return k < 2 ? 1 : 0.5 * std::pow(0.8, k); };
  const LinearMap apply = [&](View vector, Span image) {
    for (int k = 0; k < size; ++k) image[k] = diagonal(k) * vector[k];
    image[0] += turn * vector[1];
    image[1] -= turn * vector[0];
  };
  EigenPairs found;
  for (const int k : {0, 2, 3, 4}) {
    found.pairs.push_back({diagonal(k), Vector(size, 0.0), {}});
    found.pairs.back().real[k] = 1;
  }
  add_repeated_values(found, apply, size, {.count = 4}, {}, 0);
  CHECK(std::ranges::count_if(found.pairs, [](const EigenPair& pair) {
          return std::abs(pair.value - 1.0) < 1e-9;
        }) == 2);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
