#include "algebra/random.hpp"
#include "polynomial/reading.hpp"
#include "polynomial/window_integral.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("polynomials");

TEST_CASE("Gauss-Legendre rules are exact up to degree 2n - 1") {
  for (const int size : {1, 2, 7, 40}) {
    const QuadratureRule& rule = gauss_legendre(size);
    double sum = 0;
    for (int j = 0; j < size; ++j)
      sum += rule.weights[j] * std::pow(1 + rule.nodes[j], 2 * size - 1);
    CHECK(sum == doctest::Approx(std::pow(4, size) / (2 * size)).epsilon(1e-13));
  }
}

namespace {

PiecewisePolynomial wave(const Mesh& mesh, int degree) {
  return PiecewisePolynomial::interpolating(mesh, degree, 1, [](int, double phase, Span values) {
    values[0] = 2 + std::sin(2 * pi * phase + 0.3);
  });
}

}  // namespace

TEST_CASE("a piecewise polynomial has its function's extrema, mean and slope") {
  const PiecewisePolynomial profile = wave(Mesh({0, 0.1, 0.45, 0.5, 1}), 18);
  CHECK(std::abs(profile.range(0).max - 3) < 1e-14);
  CHECK(std::abs(profile.range(0).min - 1) < 1e-14);
  CHECK(std::abs(profile.mean(0) - 2) < 1e-14);
  CHECK(std::abs(profile.derivative().value(0, -0.3) - 2 * pi * std::cos(0.3 - 0.6 * pi)) < 1e-11);
  CHECK(std::abs(profile.rotated(2).value(0, 0.7) - profile.value(0, 1.15)) < 1e-14);
  CHECK(std::abs(profile.doubled(-1).value(0, 0.6) + profile.value(0, 0.2)) < 1e-14);
}

TEST_CASE("interpolation of degree m has order m + 1") {
  const auto error = [](int pieces) {
    const PiecewisePolynomial profile =
        wave(Mesh::uniform(64), 10).resampled(Mesh::uniform(pieces), 4);
    double worst = 0;
    for (int k = 0; k < 997; ++k)
      worst = std::max(
          worst, std::abs(profile.value(0, k / 997.0) - 2 - std::sin(2 * pi * k / 997 + 0.3)));
    return worst;
  };
  CHECK(std::abs(order_of(error, 16) - 5) < 0.2);
}

TEST_CASE("equidistribution gives equal masses and keeps the pins") {
  const Density density(Mesh({0, 0.5, 1}), Vector{3, 1});
  const Mesh even = density.equidistribute(8, Mesh());
  for (int k = 0; k < 8; ++k) CHECK(density.between(even[k], even[k + 1]) == doctest::Approx(0.5));
  CHECK(even.ratio() == doctest::Approx(3));
  const Mesh pinned = density.equidistribute(8, Mesh({0, 0.123, 1}));
  CHECK(pinned.pieces() == 8);
  CHECK(std::ranges::count(pinned.points(), 0.123) == 1);
  CHECK(std::ranges::includes(pinned.refined_to(21).points(), pinned.points()));
}

TEST_CASE("a mesh with like halves has the mean density of the halves") {
  const Mesh uneven({0, 0.1, 0.2, 0.3, 0.5, 1});
  CHECK(!uneven.has_like_halves());
  const Mesh even = uneven.with_like_halves();
  REQUIRE(even.pieces() == 6);
  CHECK(even.has_like_halves());
  // Up to 0.3, the halves together hold 10 + 2 pieces in a unit of length, and 5 in all.
  CHECK(even[1] == doctest::Approx(5.0 / 3 / 12));
  CHECK(even[2] == doctest::Approx(10.0 / 3 / 12));
}

TEST_CASE("running sums agree with direct quadrature, even where the values span 60 orders") {
  Noise noise(5);
  Vector boundaries{-3.0};
  while (boundaries.back() < 6) boundaries.push_back(boundaries.back() + 0.11 + 0.1 * noise());
  Vector times;
  for (int k = 0; k < 150; ++k) times.push_back(0.04 * k);
  Vector coefficients(3 * boundaries.size());
  for (int k = 0; k < count(coefficients); ++k)
    coefficients[k] = (k % 3 == 0 ? 3 + noise() : noise()) * std::exp(-15 * boundaries[k / 3]);
  for (const int power : {0, 1, 3}) {
    for (const double decay : {0.0, 2.5, -1.0}) {
      const Window separated{0.4, 2.7, true, power, decay};
      WindowIntegral summed;
      WindowIntegral direct;
      summed.plan(separated, {boundaries, 3, 10}, times, [](View at, View, Span values) {
        for (int k = 0; k < count(at); ++k) values[k] = 2 + std::cos(at[k]);
      });
      direct.plan({0.4, 2.7}, {boundaries, 3, 10}, times, [&](View at, View lags, Span values) {
        for (int k = 0; k < count(at); ++k)
          values[k] = (2 + std::cos(at[k] - lags[k])) * separated.shape_at(lags[k]);
      });
      double worst = 0;
      for (int q = 0; q < count(times); ++q) {
        worst = std::max(worst, std::abs(summed.value(q, {coefficients.data(), 3}) /
                                             direct.value(q, {coefficients.data(), 3}) -
                                         1));
      }
      CHECK(worst < 1e-12);
    }
  }
}

TEST_CASE("reading many times at once gives the value and the slope at each") {
  constexpr double period = 1.7;
  Noise noise(3);
  const Mesh mesh(Vector{0, 0.2, 0.21, 0.22, 0.6, 1});
  for (const int degree : {1, 4, 7, 14}) {
    PiecewisePolynomial profile(mesh, degree, 2);
    noise.fill(profile.coefficients());
    const PiecewisePolynomial derivative = profile.derivative();
    Vector times;
    for (int k = 0; k < 403; ++k) times.push_back(k < 300 ? 0.0137 * k - 2 : 5 * noise());
    Vector values(times.size());
    Vector slopes(times.size());
    read_periodic(profile, period, times,
                  std::array{Reading{1, false, values.data()}, Reading{0, true, slopes.data()}});
    for (int k = 0; k < count(times); ++k) {
      values[k] -= profile.value(1, times[k] / period);
      slopes[k] -= derivative.value(0, times[k] / period) / period;
    }
    CHECK(largest_magnitude(values) < 1e-10);
    CHECK(largest_magnitude(slopes) < 1e-6);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
