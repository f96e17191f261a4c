#include "characteristic/strong_components.hpp"

#include <doctest/doctest.h>

#include "algebra/random.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("strong_components");

TEST_CASE("two states of a random graph share a component just if each reaches the other") {
  constexpr int size = 12;
  Noise noise(1);
  const auto any_state = [&noise] { return static_cast<int>(std::abs(noise()) * size); };
  for (int edges = 0; edges < 40; ++edges) {
    Couplings couplings;
    std::vector reaches(size, std::vector(size, false));
    for (int i = 0; i < size; ++i) reaches[i][i] = true;
    for (int k = 0; k < edges; ++k) {
      const auto [from, to] = couplings.emplace_back(std::pair{any_state(), any_state()});
      reaches[from][to] = true;
    }
    // Warshall's transitive closure.
    for (int via = 0; via < size; ++via) {
      for (auto& row : reaches) {
        for (int j = 0; j < size; ++j) row[j] = row[j] || (row[via] && reaches[via][j]);
      }
    }
    const std::vector<int> components = strong_components(size, couplings);
    int wrong = 0;
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j)
        wrong += (components[i] == components[j]) != (reaches[i][j] && reaches[j][i]) ? 1 : 0;
    }
    CAPTURE(edges);
    CHECK(wrong == 0);
  }
}

TEST_CASE("a ring that is too long for recursion is one component") {
  constexpr int size = 200'000;
  Couplings ring;
  for (int i = 0; i < size; ++i) ring.emplace_back(i, (i + 1) % size);
  const std::vector<int> components = strong_components(size, ring);
  CHECK(std::ranges::count(components, components[0]) == size);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
