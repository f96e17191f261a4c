#include "algebra/buffer.hpp"
#include "algebra/dense.hpp"
#include "algebra/projection.hpp"
#include "algebra/random.hpp"
#include "algebra/small_matrices.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("vectors");

namespace {

/// Small whole numbers, whose sums and products are exact in any order.
Vector whole_numbers(Noise& noise, Index size) {
  Vector values(size);
  for (double& value : values) value = std::round(9 * noise());
  return values;
}

}  // namespace

// The kernels take blocks of 16 entries, then packs of 4, then single entries.
TEST_CASE("the kernels agree with plain loops at every length") {
  Noise noise(1);
  for (int size = 0; size <= 70; ++size) {
    CAPTURE(size);
    const Vector a = whole_numbers(noise, size);
    const Vector b = whole_numbers(noise, size);
    const auto entrywise = [&](auto function) {
      Vector result(size);
      std::ranges::transform(a, b, result.begin(), function);
      return result;
    };
    double sum = 0;
    for (int i = 0; i < size; ++i) sum += a[i] * b[i];
    CHECK(dot(a, b) == sum);
    Vector result = a;
    add_scaled(result, 3, b);
    CHECK(result == entrywise([](double x, double y) { return x + 3 * y; }));
    multiply(a, b, result);
    CHECK(result == entrywise(std::multiplies()));
    result = b;
    subtract(a, result, result);
    CHECK(result == entrywise(std::minus()));
    scale(a, 0.5, result);
    scale(result, -4);
    CHECK(result == entrywise([](double x, double) { return -2 * x; }));
  }
}

TEST_CASE("the largest entry, and one that is not finite, are found in every place") {
  for (const int size : {1, 4, 7, 16, 39}) {
    for (int place = 0; place < size; ++place) {
      CAPTURE(size);
      CAPTURE(place);
      Vector values(size, 1e308);
      values[place] = -1.5e308;
      CHECK(largest_magnitude(values) == 1.5e308);
      CHECK(all_finite(values));
      for (const double bad : {not_a_number, infinity, -infinity}) {
        values[place] = bad;
        CHECK_FALSE(all_finite(values));
      }
    }
  }
}

TEST_CASE("a padded matrix multiplies vectors, and leaves the gaps between the products") {
  constexpr int vectors = 3;
  constexpr double untouched = 0.5;
  Noise noise(2);
  for (int size = 1; size <= 14; ++size) {
    CAPTURE(size);
    const Index stride = size + 2;
    Vector matrix(padded(size) * size, 0.0);
    for (Index j = 0; j < size; ++j)
      std::ranges::copy(whole_numbers(noise, size), &matrix[j * padded(size)]);
    const Vector x = whole_numbers(noise, Index{vectors} * size);
    Vector expected(vectors * stride, untouched);
    for (Index k = 0; k < vectors; ++k) {
      for (Index i = 0; i < size; ++i) {
        double& sum = expected[k * stride + i] = 0;
        for (Index j = 0; j < size; ++j) sum += matrix[j * padded(size) + i] * x[k * size + j];
      }
    }
    Vector products(expected.size(), untouched);
    apply_columns(matrix.data(), size, x.data(), products.data(), vectors, stride);
    CHECK(products == expected);
  }
}

TEST_CASE("orthonormal columns and their triangle give the matrix back") {
  constexpr int rows = 12;
  constexpr int columns = 9;
  // The condition number of these columns of Hilbert's matrix is about 1e11.
  Vector matrix;
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) matrix.push_back(1.0 / (i + j + 1));
  }
  Vector basis = matrix;
  const Vector triangle = orthonormalize(basis, rows, columns);
  for (Index j = 0; j < columns; ++j) {
    for (Index k = 0; k <= j; ++k)
      CHECK(std::abs(dot(&basis[j * rows], &basis[k * rows], rows) - (j == k ? 1 : 0)) < 1e-15);
    Vector rest(rows);
    scale(View(&matrix[j * rows], rows), -1, rest);
    add_combination({basis.data(), rows}, View(&triangle[j * columns], j + 1), rest);
    CHECK(norm(rest) < 1e-15);
  }
}

TEST_CASE("a column that depends on the others becomes zero") {
  Vector matrix{2, 0, 0, -6, 0, 0, 1, 0, 3};
  CHECK(orthonormalize(matrix, 3, 3) == Vector{2, 0, 0, -6, 0, 0, 1, 0, 3});
  CHECK(matrix == Vector{1, 0, 0, 0, 0, 0, 0, 0, 1});
}

TEST_CASE("projecting splits a vector into its overlaps and a rest at right angles") {
  Noise noise(3);
  for (const int rows : {14, 16, 33}) {
    for (int columns = 0; columns <= 13; ++columns) {
      CAPTURE(rows);
      CAPTURE(columns);
      Vector basis(Index{rows} * columns);
      noise.fill(basis);
      orthonormalize(basis, rows, columns);
      Vector given(rows);
      noise.fill(given);
      Vector rest = given;
      Vector overlaps(columns);
      const double length = project_out({basis.data(), rows}, rest, overlaps);
      CHECK(std::abs(length - norm(rest)) < 1e-14);
      for (Index j = 0; j < columns; ++j) {
        CHECK(std::abs(overlaps[j] - dot(&basis[j * rows], given.data(), rows)) < 1e-14);
        CHECK(std::abs(dot(&basis[j * rows], rest.data(), rows)) < 1e-14);
      }
      add_combination({basis.data(), rows}, overlaps, rest);
      subtract(rest, given, rest);
      CHECK(norm(rest) < 1e-14);
    }
  }
}

TEST_CASE("a buffer stays aligned to packs as it grows") {
  Buffer buffer;
  for (Index size = 1; size < 300; size += 7) {
    make_room(buffer, size);
    std::ranges::fill(buffer, 1.0);
    CHECK(std::ssize(buffer) == size);
    CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % sizeof(Pack) == 0);
  }
}

TEST_CASE("noise depends on its seed alone, and is uniform between -1 and 1") {
  // The generator multiplies its state, which is 1 for the seed 0, by 48271 modulo 2^31 - 1.
  CHECK(std::abs(Noise(0)() - (2 * 48271 / 2147483647.0 - 1)) < 1e-15);
  CHECK(Noise(1)() != Noise(2)());
  Vector values(10'000);
  Noise(7).fill(values);
  CHECK(largest_magnitude(values) < 1);
  CHECK(std::abs(dot(values, Vector(values.size(), 1.0)) / count(values)) < 0.02);
  CHECK(std::abs(dot(values, values) / count(values) - 1.0 / 3) < 0.01);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
