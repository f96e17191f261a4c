#include "eigenvalues/determinant_roots.hpp"

#include "algebra/random.hpp"
#include "eigenvalues/aberth.hpp"
#include "eigenvalues/hessenberg.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("determinant_roots");

namespace {

using Entries = std::function<double(int row, int column)>;

std::vector<Complex> roots_of_determinant(int size, const Entries& entry) {
  Vector rows(Index{size} * (size + 1), 0.0);
  for (int i = 0; i < size; ++i) {
    for (int j = std::max(0, i - 1); j < size; ++j) rows[i * (size + 1) + j] = entry(i, j);
  }
  return determinant_roots({rows.data(), size + 1, size});
}

std::vector<Complex> hessenberg_values(int size, const Entries& entry) {
  Vector columns;
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < j + 2; ++i) columns.push_back(i < size ? entry(i, j) : 0.0);
  }
  Hessenberg hessenberg;
  hessenberg.assign(columns, size);
  std::vector<Complex> values;
  REQUIRE(hessenberg.eigenvalues(values));
  return values;
}

/// Each expected value takes the nearest of those that are left.
double mismatch(std::vector<Complex> found, const std::vector<Complex>& expected) {
  REQUIRE(found.size() == expected.size());
  double worst = 0;
  for (const Complex value : expected) {
    const auto distance = [value](Complex other) { return std::abs(other - value); };
    const auto match = std::ranges::min_element(found, {}, distance);
    worst = std::max(worst, distance(*match));
    found.erase(match);
  }
  return worst;
}

}  // namespace

TEST_CASE("Aberth's iteration finds roots that span sixteen decades") {
  Vector coefficients{1.0};
  for (int k = 0; k < 9; ++k) {
    Vector shifted{0.0};
    shifted.insert(shifted.end(), coefficients.begin(), coefficients.end());
    add_scaled(Span(shifted).first(coefficients.size()), -std::pow(-0.01, k), coefficients);
    coefficients = shifted;
  }
  const ComplexList roots = polynomial_roots(coefficients);
  REQUIRE(roots.size() >= 9);
  for (int k = 0; k < 9; ++k) {
    double nearest = infinity;
    for (int j = 0; j < 9; ++j)
      nearest = std::min(nearest, std::abs(roots[j] / std::pow(-0.01, k) - 1.0));
    CHECK(nearest < 1e-9);
  }
}

TEST_CASE("a cyclic shift has the roots of unity, at any size") {
  for (int size = 1; size <= 70; ++size) {
    CAPTURE(size);
    std::vector<Complex> expected(size);
    for (int k = 0; k < size; ++k) expected[k] = std::polar(0.5, 2 * pi * k / size);
    const Entries shift = [size](int i, int j) { return i == (j + 1) % size ? 0.5 : 0.0; };
    CHECK(mismatch(roots_of_determinant(size, shift), expected) < 1e-15);
  }
}

TEST_CASE("the roots of random determinants are Eigen's eigenvalues") {
  int accepted = 0;
  for (int size = 10; size < 50; ++size) {
    Vector matrix(Index{size} * size, 0.0);
    Noise noise(size);
    for (Index j = 0; j < size; ++j) {
      noise.fill(Span(&matrix[j * size], j + 1));
      if (j + 1 < size) matrix[j * size + j + 1] = 1;
      scale(Span(&matrix[j * size], size), std::pow(size % 2 == 0 ? 0.9 : 1.0, j));
    }
    const Entries entry = [&](int i, int j) { return matrix[j * size + i]; };
    CAPTURE(size);
    CHECK(mismatch(hessenberg_values(size, entry), dense_eigenvalues(matrix, size)) < 1e-11);
    accepted += roots_of_determinant(size, entry).empty() ? 0 : 1;
  }
  CHECK(accepted >= 36);
}

TEST_CASE("where coefficients cannot hold the roots, the QR iteration takes over") {
  constexpr int size = 100;
  const Entries chain = [](int i, int j) {
    return i == j ? 1.0 : std::abs(i - j) == 1 ? 0.5 : 0.0;
  };
  std::vector<Complex> expected(size);
  for (int k = 0; k < size; ++k) expected[k] = 1 + std::cos(pi * (k + 1) / (size + 1));
  CHECK(roots_of_determinant(size, chain).empty());
  CHECK(mismatch(hessenberg_values(size, chain), expected) < 1e-13);
}

TEST_CASE("double eigenvalues are left to the QR iteration, which keeps both") {
  constexpr int half = 6;
  std::vector<Complex> expected(2 * std::size_t{half});
  for (int k = 0; k < 2 * half; ++k) expected[k] = std::polar(1.0, 2 * pi * k / half);
  for (const double link : {0.0, 1e-17}) {
    const Entries two_shifts = [link](int i, int j) {
      if (i / half != j / half) return i == j + 1 ? link : 0.0;
      return i % half == (j + 1) % half ? 1.0 : 0.0;
    };
    CHECK(roots_of_determinant(2 * half, two_shifts).empty());
    CHECK(mismatch(hessenberg_values(2 * half, two_shifts), expected) < 1e-14);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
