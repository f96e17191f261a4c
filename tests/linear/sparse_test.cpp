#include "algebra/block_lu.hpp"
#include "algebra/random.hpp"
#include "algebra/small_matrices.hpp"
#include "floquet/completeness.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

struct Tiled {
  int groups;
  int rows;
  Couplings couplings;
  BlockLu lu;
  Vector matrix;

  /// Random entries of this size in the coupled tiles, and the identity times `diagonal`.
  Tiled(int group_count, int tile_rows, Couplings coupled, double size, double diagonal)
      : groups(group_count), rows(tile_rows), couplings(std::move(coupled)) {
    lu.analyze(groups, rows, couplings);
    matrix.assign(lu.numbers(), 0.0);
    Noise noise(5);
    for (const auto& [row, column] : couplings) {
      for (Index j = 0; j < rows; ++j) {
        for (Index i = 0; i < rows; ++i) at(row, column, i, j) += size * noise();
      }
    }
    for (int group = 0; group < groups; ++group) {
      for (Index i = 0; i < rows; ++i) at(group, group, i, i) += diagonal;
      couplings.emplace_back(group, group);
    }
    std::ranges::sort(couplings);
    couplings.erase(std::unique(couplings.begin(), couplings.end()), couplings.end());
  }
  double& at(int row, int column, Index i, Index j) {
    return matrix[lu.place(row, column) + j * padded(rows) + i];
  }

  /// The error of a solution that is known, and whether KLU was needed.
  std::pair<double, bool> solve() {
    const Index stride = padded(rows);
    Vector known(groups * stride, 0.0);
    Noise noise(6);
    for (Index k = 0; k < std::ssize(known); ++k) known[k] = k % stride < rows ? noise() : 0.0;
    Vector right(known.size(), 0.0);
    for (const auto& [row, column] : couplings) {
      for (Index j = 0; j < rows; ++j) {
        for (Index i = 0; i < rows; ++i)
          right[row * stride + i] += at(row, column, i, j) * known[column * stride + j];
      }
    }
    Vector factors(matrix.size());
    const std::unique_ptr<SparseLu> pivoted = lu.factor(matrix.data(), factors.data());
    if (pivoted) {
      pivoted->solve(right);
    } else {
      lu.solve(factors.data(), right.data());
    }
    add_scaled(right, -1, known);
    return {norm(right) / norm(known), pivoted != nullptr};
  }
};

Couplings ring_of(int groups) {
  Couplings couplings;
  for (int i = 0; i < groups; ++i)
    couplings.insert(couplings.end(), {{i, (i + 1) % groups}, {(i + 1) % groups, i}});
  return couplings;
}

/// u_i' = before u_i-1 + after u_i+1 + own u_i + echo u_i(t - 1) on a ring, with the period 1.
std::string linear_ring(int cells, double before, double after, double own, double echo) {
  std::string text = "period 1\n";
  for (int i = 0; i < cells; ++i) {
    text += formatted("u{0}' = {3}*u{1} + {4}*u{2} + {5}*u{0} + {6}*u{0}(t - 1)\n", i,
                      (i + cells - 1) % cells, (i + 1) % cells, before, after, own, echo);
  }
  return text;
}

double ring_frequency(const std::string& text) {
  System system = system_of(text);
  const PeriodicOrbit zero = zero_orbit(system, 1);
  return FrequencyBound(system.linearize(zero), Mesh(), 4, true).highest();
}

}  // namespace

TEST_SUITE_BEGIN("sparse");

TEST_CASE("tiles of any size solve a system with random couplings") {
  constexpr int groups = 12;
  for (const int rows : {1, 3, 4, 5, 9, 14, 19, 22, 27, 32}) {
    Noise noise(rows);
    const auto any_group = [&noise] { return static_cast<int>(1e6 * std::abs(noise())) % groups; };
    Couplings couplings;
    for (int k = 0; k < 2 * groups; ++k) couplings.emplace_back(any_group(), any_group());
    CAPTURE(rows);
    const auto [error, pivoted] = Tiled(groups, rows, couplings, 0.3 / rows, 1).solve();
    CHECK(error < 1e-14);
    CHECK_FALSE(pivoted);
  }
}

TEST_CASE("a singular or tiny diagonal tile is left to KLU") {
  for (const double diagonal : {0.0, 1e-13}) {
    const auto [error, pivoted] = Tiled(6, 3, ring_of(6), 1, diagonal).solve();
    CHECK(error < 1e-11);
    CHECK(pivoted);
  }
}

TEST_CASE("the factors of a ring and of a star grow as their couplings do") {
  constexpr int groups = 500;
  CHECK(count(BlockPattern(groups, ring_of(groups)).columns) <= 5 * groups);
  Couplings star;
  for (int i = 1; i < groups; ++i) star.insert(star.end(), {{0, i}, {i, 0}});
  CHECK(count(BlockPattern(groups, star).columns) == 3 * groups - 2);
}

TEST_CASE("a ring with drift has the multipliers of its Fourier modes") {
  constexpr int cells = 24;
  constexpr double before = 14;
  constexpr double after = 9;
  constexpr double echo = -1.8;
  System system = system_of(linear_ring(cells, before, after, -before - after, echo));
  const PeriodicOrbit zero = zero_orbit(system, 1);
  const Spectrum spectrum = complete_spectrum(system.linearize(zero), Mesh::uniform(2), 9, 4);
  CHECK(spectrum.incomplete.empty());
  int unstable = 0;
  for (int mode = 0; mode < cells; ++mode) {
    const Complex shift = std::polar(1.0, 2 * pi * mode / cells);
    const Complex rate = before / shift + after * shift - before - after;
    for (int branch = -3; branch <= 3 && rate.real() > echo; ++branch) {
      const Complex multiplier = std::exp(rate + lambert(echo * std::exp(-rate), branch));
      if (std::abs(multiplier) < 1) continue;
      ++unstable;
      CHECK(miss(spectrum, multiplier) < 1e-8);
    }
  }
  CHECK(unstable >= 4);
  CHECK(std::ranges::count_if(spectrum.multipliers, [](const Multiplier& multiplier) {
          return std::abs(multiplier.value) > 1;
        }) == unstable);
}

TEST_CASE("with many states the frequency bound keeps waves, and discounts what diffusion kills") {
  // Mode k has the rate -2 c (1 - cos k) + 2 i v sin k.
  constexpr int cells = 300;
  CHECK(ring_frequency(linear_ring(cells, 400, -400, -0.1, 0.5)) >= 800);
  // With c = 1e4 and v = 400, the modes that decay at a rate below 0.5 reach 5.7, not 800.
  const double damped = ring_frequency(linear_ring(cells, 1.04e4, 0.96e4, -2e4, 0.5));
  CHECK((damped > 5.7 && damped < 25));
}

TEST_CASE("the frequency bound of two diffusing fields does not depend on their units") {
  const auto fields = [](double unit) {
    constexpr int cells = 100;
    std::string text = "period 1\n";
    for (int i = 0; i < cells; ++i) {
      text += formatted(
          "u{0}' = 1e4*(u{1} - 2*u{0} + u{2}) + {3}*v{0}\n"
          "v{0}' = 3e3*(v{1} - 2*v{0} + v{2}) - {4}*u{0}\n",
          i, std::max(i - 1, 0), std::min(i + 1, cells - 1), 30 / unit, 30 * unit);
    }
    return ring_frequency(text);
  };
  CHECK(fields(1) == doctest::Approx(30));
  CHECK(fields(1e4) == doctest::Approx(30));
}

TEST_CASE("small blocks of every size are inverted, with and without swaps") {
  constexpr int blocks = 5;
  Noise noise(2);
  for (int size = 1; size <= widest_small_matrix; ++size) {
    const Index stride = padded(size);
    for (const Index shift : {0, 2}) {
      // A strong diagonal, or one that is shifted off its place.
      Vector matrices(blocks * stride * size, 0.0);
      for (Index column = 0; column < Index{blocks} * size; ++column) {
        noise.fill(Span(matrices).subspan(column * stride, size));
        matrices[column * stride + (column + shift) % size] += 1000;
      }
      Vector inverses = matrices;
      invert_small(inverses.data(), size, blocks);
      double worst = 0;
      for (Index column = 0; column < Index{blocks} * size; ++column) {
        Vector product(size);
        apply_columns(&inverses[column / size * size * stride], size, &matrices[column * stride],
                      product.data(), 1, 0);
        product[column % size] -= 1;
        worst = std::max(worst, all_finite(product) ? largest_magnitude(product) : infinity);
      }
      CHECK(worst < 1e-13);
    }
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
