#include "eigenvalues/hessenberg.hpp"

#include "algebra/random.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("hessenberg");

namespace {

using Entries = std::function<double(int row, int column)>;

Hessenberg hessenberg_of(int size, const Entries& entry) {
  Vector columns;
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < j + 2; ++i) columns.push_back(i < size ? entry(i, j) : 0.0);
  }
  Hessenberg hessenberg;
  hessenberg.assign(columns, size);
  return hessenberg;
}

std::vector<Complex> hessenberg_values(int size, const Entries& entry) {
  std::vector<Complex> values;
  REQUIRE(hessenberg_of(size, entry).eigenvalues(values));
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

TEST_CASE("a cyclic shift has the roots of unity, at any size") {
  for (int size = 1; size <= 70; ++size) {
    CAPTURE(size);
    std::vector<Complex> expected(size);
    for (int k = 0; k < size; ++k) expected[k] = std::polar(0.5, 2 * pi * k / size);
    const Entries shift = [size](int i, int j) { return i == (j + 1) % size ? 0.5 : 0.0; };
    CHECK(mismatch(hessenberg_values(size, shift), expected) < 1e-14);
  }
}

TEST_CASE("random matrices have Eigen's eigenvalues, and eigenvectors with small residuals") {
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
    Hessenberg hessenberg = hessenberg_of(size, entry);
    std::vector<Complex> vector(size);
    double residual = 0;
    double length_error = 0;
    for (const Complex value : hessenberg_values(size, entry)) {
      hessenberg.eigenvector(value, vector);
      double squared_length = 0;
      for (int i = 0; i < size; ++i) {
        Complex row = -value * vector[i];
        for (int j = 0; j < size; ++j) row += entry(i, j) * vector[j];
        residual = std::max(residual, std::abs(row));
        squared_length += std::norm(vector[i]);
      }
      length_error = std::max(length_error, std::abs(squared_length - 1));
    }
    CHECK(residual < 1e-12);
    CHECK(length_error < 1e-14);
  }
}

TEST_CASE("a long tridiagonal matrix has its known eigenvalues") {
  constexpr int size = 100;
  const Entries chain = [](int i, int j) {
    return i == j ? 1.0 : std::abs(i - j) == 1 ? 0.5 : 0.0;
  };
  std::vector<Complex> expected(size);
  for (int k = 0; k < size; ++k) expected[k] = 1 + std::cos(pi * (k + 1) / (size + 1));
  CHECK(mismatch(hessenberg_values(size, chain), expected) < 1e-13);
}

TEST_CASE("a double eigenvalue comes twice") {
  constexpr int half = 6;
  std::vector<Complex> expected(2 * std::size_t{half});
  for (int k = 0; k < 2 * half; ++k) expected[k] = std::polar(1.0, 2 * pi * k / half);
  for (const double link : {0.0, 1e-17}) {
    const Entries two_shifts = [link](int i, int j) {
      if (i / half != j / half) return i == j + 1 ? link : 0.0;
      return i % half == (j + 1) % half ? 1.0 : 0.0;
    };
    CHECK(mismatch(hessenberg_values(2 * half, two_shifts), expected) < 1e-14);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
