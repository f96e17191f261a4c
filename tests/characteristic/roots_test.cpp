#include <numeric>

#include "algebra/random.hpp"
#include "characteristic/root_bound.hpp"
#include "equilibrium/guesses.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

Equilibrium equilibrium_of(const std::string& text, int wanted = 6, const Values& values = {}) {
  System system = system_of(text, values);
  return find_equilibrium(system, {wanted, 1e-6});
}

/// The upper roots of lambda = a + b exp(-lambda tau), by falling real part.
ComplexVector lambert_roots(double a, double b, double tau, int pairs) {
  ComplexVector roots;
  for (int k = -1; k < pairs; ++k) {
    const Complex root = a + lambert(b * tau * std::exp(-a * tau), k) / tau;
    if (root.imag() > -1e-12) roots.push_back(root);
  }
  std::ranges::sort(roots, std::greater{}, [](Complex root) { return root.real(); });
  return roots;
}

void check_roots(const Equilibrium& found, const ComplexVector& truth, int multiplicity = 1) {
  CHECK(found.shortfall.empty());
  REQUIRE(found.roots.size() <= truth.size());
  for (int k = 0; k < count(found.roots); ++k) {
    CHECK(std::abs(found.roots[k].value - truth[k]) <=
          found.roots[k].error + 2e-15 * std::abs(truth[k]));
    CHECK(found.roots[k].multiplicity == multiplicity);
  }
}

Complex transform_of(const std::string& kernel, const std::string& limits, Complex lambda) {
  System system = system_of("x = integral(" + kernel + "*x(t - s), s, " + limits + ")");
  SteadyEquations equations(system);
  REQUIRE(equations.move_to(Vector{0.0}).empty());
  return 1.0 - equations.matrix().at(lambda).between({1.0}, {1.0}).value;
}

}  // namespace

TEST_SUITE("roots") {
  // Each cosine mode has lambda = -mu - r exp(-lambda). The followers' own roots lie at -50.
  TEST_CASE("a chain has the roots of its modes, in whatever order its equations come") {
    constexpr int cells = 30;
    ComplexVector truth;
    for (int k = 0; k < cells; ++k) {
      const double mu = 0.2 * std::pow(2 * cells / pi * std::sin(k * pi / (2 * cells)), 2);
      for (const Complex root : lambert_roots(-mu, -2, 1, 2)) truth.push_back(root);
    }
    std::ranges::sort(truth, std::greater{}, [](Complex root) { return root.real(); });
    const Equilibrium found = equilibrium_of(
        "size n = 30\nlet u[0] = u[1], u[n + 1] = u[n]\nfor i in 1..n: v[i]' = u[i] - 50*v[i]\n"
        "for i in 1..n: u[i]' = 0.2*(n/pi)^2*(u[i - 1] - 2*u[i] + u[i + 1]) - 2*u[i](t - 1)");
    check_roots(found, truth);
    CHECK(found.verdict.unstable ==
          2 * std::ranges::count_if(truth, [](Complex root) { return root.real() > 0; }));
  }

  // The mode of the mean has lambda = -1 - 2 exp(-lambda), and all others lambda = -1.
  TEST_CASE("like cells around a mean field have one multiple root") {
    constexpr int cells = 400;
    const Equilibrium found = equilibrium_of(
        "size n = 400\nm = sum(u[j](t - 1), j, 1, n)/n\nfor i in 1..n: u[i]' = -u[i] - 2*m");
    CHECK(found.shortfall == "");
    REQUIRE(count(found.roots) == 2);
    const Complex first = found.roots[0].value;
    CHECK(std::abs(first + 1.0 + 2.0 * std::exp(-first)) < 1e-11);
    CHECK(std::abs(found.roots[1].value + 1.0) <= found.roots[1].error);
    CHECK(found.roots[1].multiplicity == cells - 1);
  }

  // (lambda + 1) exp(lambda) is 0.2 times a root of unity, and they follow each other in that
  // order.
  TEST_CASE("a one-way ring without a history has the roots of its waves") {
    constexpr int cells = 120;
    const Equilibrium found =
        equilibrium_of("size n = 120\nfor i in 1..n: u[i]' = -u[i] + 0.2*u[mod(i, n) + 1](t - 1)");
    CHECK(found.shortfall == "");
    REQUIRE(count(found.roots) == 4);
    for (int k = 0; k < 4; ++k) {
      const Complex root = found.roots[k].value;
      CHECK(std::abs((root + 1.0) * std::exp(root) - std::polar(0.2, 2 * pi * k / cells)) < 1e-13);
    }
  }

  // The followers leave the roots of the discrete Laplacian, 2 - 80 sin^2(k pi/16), as they are.
  TEST_CASE("delayed terms that lead nowhere back hide no root") {
    const Equilibrium found = equilibrium_of(
        "size n = 8\nlet u[0] = u[1], u[n + 1] = u[n]\n"
        "for i in 1..n: u[i]' = 20*(u[i - 1] - 2*u[i] + u[i + 1]) + u[i]*(2 - v[i])\n"
        "for i in 1..n: v[i] = integral(u[i](t - s), s, 0.5, 1.5)");
    CHECK(found.shortfall == "");
    REQUIRE(count(found.roots) == 6);
    for (int k = 0; k < 6; ++k)
      CHECK(std::abs(found.roots[k].value - (2 - 80 * std::pow(std::sin(k * pi / 16), 2))) < 1e-12);
  }

  TEST_CASE("a pencil's small diagonal pivots do not multiply up around a ring") {
    // det = z^n - (-3)^n, which is -3^n to all digits at z = 1.
    constexpr int size = 2000;
    Pencil pencil;
    for (int i = 0; i < size; ++i)
      pencil.entries.insert(pencil.entries.end(), {{i, i, 1, 1}, {i, (i + 1) % size, 3}});
    pencil.factor(Vector(size, 1.0));
    CHECK(std::abs(pencil.log_determinant().real() - size * std::log(3.0)) < 1e-9);
    CHECK(std::cos(pencil.log_determinant().imag()) < 0);
    CHECK(std::abs(pencil.log_determinant_slope()) < 1e-9);
  }

  TEST_CASE("a large pencil's determinant and solutions do not depend on its order of rows") {
    // An arrow with 2 on its diagonal and a full first row and column: det = 2^(n-1) (z - (n-1)/2).
    constexpr int size = 40;
    const Complex z(0.5, 2);
    Pencil pencil;
    pencil.entries = {{0, 0, z, 1}};
    for (int j = 1; j < size; ++j) pencil.entries.push_back({0, j, 1});
    for (int i = 1; i < size; ++i)
      pencil.entries.insert(pencil.entries.end(), {{i, 0, 1}, {i, i, 2}});
    Vector scales(size, 1.0);
    for (const double first_scale : {1.0, 100.0}) {
      scales[0] = first_scale;
      pencil.factor(scales);
      const Complex corner = z - (size - 1) / 2.0;
      CHECK(std::abs(std::exp(pencil.log_determinant()) / std::ldexp(1.0, size - 1) - corner) <
            1e-11);
      CHECK(std::abs(pencil.log_determinant_slope() * corner - 1.0) < 1e-13);
      const ComplexVector right = generic_vector(scales, size);
      const Complex squared =
          std::inner_product(right.begin(), right.end(), right.begin(), Complex());
      CHECK(std::abs(pencil.between(right, pencil.solve(right)).value / squared - 1.0) < 1e-12);
      CHECK(std::abs(pencil.between(pencil.solve_transposed(right), right).value / squared - 1.0) <
            1e-12);
    }
  }

  TEST_CASE("a pencil's determinant and its derivative are exact, whatever the pivots") {
    // det [0 2 1; 3 0 0; 1 z 4] = -24 + 3z
    Pencil pencil;
    const Complex z(0.5, 2);
    pencil.entries = {{0, 1, 2}, {0, 2, 1}, {1, 0, 3}, {2, 0, 1}, {2, 1, z, 1}, {2, 2, 4}};
    for (const Vector& scales : {Vector{1, 1, 1}, Vector{1, 1, 100}}) {
      pencil.factor(scales);
      CHECK(std::abs(std::exp(pencil.log_determinant()) - (3.0 * z - 24.0)) < 1e-13);
      CHECK(std::abs(pencil.log_determinant_slope() - 1.0 / (z - 8.0)) < 1e-15);
      CHECK(std::abs(pencil.solve({7.0, 3.0, 13.0 + 2.0 * z})[1] - 2.0) < 1e-14);
      CHECK(std::abs(pencil.solve_transposed({9.0, 2.0 + 3.0 * z, 13.0})[2] - 3.0) < 1e-14);
    }
  }

  TEST_CASE("a kernel's transform is exact to rounding at any frequency") {
    for (const Complex z : {Complex(0), Complex(-0.4, 3), Complex(2, 45), Complex(0, 1e4)}) {
      CAPTURE(z);
      for (const double width : {0.1, 0.01, 1e-4}) {
        const std::string gaussian = formatted("exp(-((s - 1.3)/{0})^2/2)/({0}*sqrt(2*pi))", width);
        CHECK(std::abs(transform_of(gaussian, "0, 3", z) -
                       std::exp(z * z * (width * width / 2) - 1.3 * z)) < 2e-12);
      }
      const auto wave = [z](Complex rate) { return (std::exp(rate - z) - 1.0) / (rate - z); };
      CHECK(std::abs(transform_of("cos(300*s)", "0, 1", z) -
                     (wave({0, 300}) + wave({0, -300})) / 2.0) < 1e-13);
      CHECK(std::abs(transform_of("s*exp(-s)", "0, 80", z) - 1.0 / ((z + 1.0) * (z + 1.0))) <
            1e-14);
      CHECK(std::abs(transform_of("exp(-s)/sqrt(pi*s)", "0, 80", z) - 1.0 / std::sqrt(z + 1.0)) <
            1e-13);
    }
  }

  TEST_CASE("the bound of a smooth kernel with a tail holds, and falls like its transform") {
    // That of s^3 exp(-s) is 6 / (z + 1)^4.
    const Kernel gamma = [](View /*times*/, View lags, Span values) {
      for (int k = 0; k < count(lags); ++k) values[k] = std::pow(lags[k], 3) * std::exp(-lags[k]);
    };
    KernelTransform transform;
    REQUIRE(transform.resolve({.near = 0, .far = 140}, gamma, 105));
    for (const double frequency : {3.0, 10.0, 30.0}) {
      const Complex z(-0.6, frequency);
      const double size = 6 / std::pow(std::abs(z + 1.0), 4);
      CHECK(transform.bound(z.real(), std::abs(z)) >= size);
      CHECK(transform.bound(z.real(), std::abs(z)) < 30 * size);
    }
  }

  TEST_CASE("random scalar equations have the roots of Lambert's W, with none missing") {
    Noise noise(3);
    for (int trial = 0; trial < 30; ++trial) {
      const double tau = std::exp(2 * noise());
      const double a = 2 * noise() / tau;
      const double b =
          std::copysign(std::exp(1.5 + 1.5 * noise()), noise()) / tau * std::exp(a * tau);
      const ComplexVector truth = lambert_roots(a, b, tau, 40);
      const Equilibrium found =
          equilibrium_of(formatted("x' = ({})*x + ({})*x(t - {})", a, b, tau), 8);
      int unstable = 0;
      for (const Complex root : truth) unstable += root.real() < 0 ? 0 : root.imag() > 1e-9 ? 2 : 1;
      CHECK(found.roots.size() >= 4);
      check_roots(found, truth);
      CHECK(found.verdict.unstable == unstable);
    }
  }

  TEST_CASE("a long delay has 124 unstable roots") {
    const Equilibrium found = equilibrium_of("mackey-glass", 6, {{"tau", 100}});
    CHECK(found.verdict.unstable == 124);
    check_roots(found, lambert_roots(-1, -4, 100, 70));
  }

  TEST_CASE("a fast unstable pair is not hidden by slow roots") {
    const Equilibrium found = equilibrium_of(
        "x' = -x + 0.9*x(t - 10)\nu' = 0.01*u - 400*v + x(t - 1)\nv' = 400*u + 0.01*v");
    CHECK(found.verdict.unstable == 2);
    CHECK(std::abs(found.roots[0].value - Complex(0.01, 400)) <= found.roots[0].error);
  }

  TEST_CASE("stiff decay does not widen the search") {
    // Each is x' = -2 x(t - 1), up to terms of 1e-8, whose bound would otherwise be past the limit.
    for (const char* text : {"x' = -2*y(t - 1)\ny' = 1e9*(x - y)",
                             "x' = -2*y(t - 1)\ny' = 1e9*v\nv' = 1e9*(x - y - v)"}) {
      const Equilibrium found = equilibrium_of(text);
      CHECK(found.shortfall.empty());
      CHECK(found.verdict.unstable == 2);
      CHECK(std::abs(found.roots[2].value - lambert(-2, 2)) < 1e-7);
    }
    const Equilibrium crowded = equilibrium_of("x' = 1e7*(0.9*x(t - 1) - x)");
    CHECK(crowded.verdict.stability == Stability::stable);
    CHECK(std::abs(crowded.roots[0].value.real() - std::log(0.9)) < 1e-7);
  }

  TEST_CASE("diffusion among many cells does not widen the search") {
    constexpr int cells = 70;
    constexpr double rate = 1e9;
    std::string text;
    for (int i = 1; i <= cells; ++i) {
      text += formatted("u{0}' = {3}*(u{1} - 2*u{0} + u{2}) - 2*u{0}(t - 1)\n", i,
                        std::max(i - 1, 1), std::min(i + 1, cells), rate);
    }
    System system = system_of(text);
    SteadyEquations equations(system);
    REQUIRE(equations.move_to(Vector(cells, 0.0)).empty());
    CHECK(RootBound(equations.matrix()).frequency(0, infinity) <= 4);
    const Roots roots = rightmost_roots(equations.matrix(), 2);
    CHECK(roots.verdict().unstable == 2);
    CHECK(std::abs(roots.found[0].value - lambert(-2, 0)) <= roots.found[0].error);
  }

  TEST_CASE("multiple roots have their multiplicity, and errors that hold") {
    const ComplexVector truth = lambert_roots(0, -2, 1, 5);
    const Equilibrium copies =
        equilibrium_of("x' = -2*x(t - 1)\ny' = -2*y(t - 1)\nz' = -2*z(t - 1)", 12);
    check_roots(copies, truth, 3);
    CHECK(copies.verdict.unstable == 6);
    // A Jordan block, in a basis that hides it.
    check_roots(equilibrium_of("x' = -2*x(t - 1) + x + y\ny' = -2*y(t - 1) - x - y"), truth, 2);
    const Equilibrium merged = equilibrium_of("x' = -exp(-1)*x(t - 1)", 2);
    check_roots(merged, {-1}, 2);
    CHECK(merged.roots[0].error < 1e-6);
  }

  TEST_CASE("ordinary equations have their eigenvalues, in any units") {
    check_roots(equilibrium_of("x' = 1e-9*(2*x - 1e6*y)\ny' = 1e-9*(2e-6*x + 0*y)\nz' = x - 5*z"),
                {{1e-9, 1e-9}, -5});
    const Equilibrium center = equilibrium_of("x' = y\ny' = -x");
    CHECK(center.verdict.stability == Stability::undecided);
    CHECK_MENTIONS(center.verdict.reason, "imaginary axis");
    check_roots(equilibrium_of("x' = y\ny' = 0*x"), {0}, 2);
  }

  TEST_CASE("renewal and coupled equations") {
    // 1 = -(pi / 4) integral of exp(-lambda s) over [1, 3] has the root i pi / 2.
    const Equilibrium renewal = equilibrium_of("quadratic-renewal", 2, {{"gamma", 2 + pi / 2}});
    check_roots(renewal, {{0, pi / 2}, renewal.roots.back().value});
    // From 30-digit arithmetic.
    const Equilibrium daphnia = equilibrium_of("daphnia", 10);
    CHECK(std::abs(daphnia.roots[0].value - Complex(0.017186950532, 0.244922330353)) < 1e-11);
    CHECK(std::abs(daphnia.roots[4].value - Complex(-0.454536307097, 9.85304196846)) < 1e-10);
    CHECK(daphnia.verdict.unstable == 2);
  }

  TEST_CASE("a neutral equation is decided only where its essential spectrum is stable") {
    const std::string text = "param c = 0.5\nx = c*x(t - 1) - 0.1*integral(x(t - s), s, 0, 1)";
    CHECK(equilibrium_of(text).verdict.stability == Stability::stable);
    const Equilibrium critical = equilibrium_of(text, 6, {{"c", -1}});
    CHECK(critical.verdict.stability == Stability::undecided);
    CHECK_MENTIONS(critical.verdict.reason, "neutral");
  }

  TEST_CASE("the equilibrium is the one nearest to the guess") {
    CHECK(equilibrium_of("x' = sin(x(t - 1))\nequilibrium x = 1.5").state[0] == 0);
    CHECK(equilibrium_of("x' = sin(x(t - 1))\nequilibrium x = 1.65").state[0] ==
          doctest::Approx(pi));
    CHECK(std::abs(equilibrium_of("x' = cos(x(t - 1) - pi/4)^2 - 1/2 - 2*x").state[0]) < 1e-15);
    CHECK_MENTIONS(message_of<NoResult>([] { equilibrium_of("x' = 1 + x^2"); }), "no equilibrium");
    CHECK_MENTIONS(message_of<BadInput>([] { equilibrium_of("mathieu"); }), "period");
  }
}

}  // namespace orbitau::core::test
