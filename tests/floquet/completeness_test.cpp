#include "algebra/random.hpp"
#include "diagram/chart.hpp"
#include "floquet/frequency_bound.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

/// Its crowd of multipliers fills the list on any mesh.
const std::string slow_loop = "period 1\ny' = -y + 0.9*y(t - 5)\n";

/// The zero of (z/w)^2 + 0.3 z/w (1 - gain exp(-z)) + 1 that is nearest to i w.
Complex band_pass_root(double w, double gain) {
  Complex z(0, 2 * pi * std::round(w / (2 * pi)));
  for (int step = 0; step < 40; ++step) {
    const Complex echo = gain * std::exp(-z);
    z -= (z * z / w + 0.3 * z * (1.0 - echo) + w) / (2.0 * z / w + 0.3 * (1.0 - echo + z * echo));
  }
  return z;
}

/// With the states multiplied by exp(size sin(2 pi t)), and on a clock that is uneven by `pace`.
std::string band_pass(double w, double gain, double size = 0, double pace = 0) {
  return formatted(
      "let g = {2}*2*pi*cos(2*pi*t)\nlet w = {0}*(1 + {3}*cos(2*pi*t))\nq' = w*v + g*q\n"
      "v' = w*(0.3*({1}*v(t - 1) - v) - q) + g*v\n",
      w, gain, size, pace);
}

double highest_frequency(const std::string& text) {
  System system = system_of(text);
  const PeriodicOrbit zero = zero_orbit(system, 1);
  return FrequencyBound(system.linearize(zero), Mesh(), 4, true).highest();
}

}  // namespace

TEST_SUITE_BEGIN("completeness");

TEST_CASE("the frequency bound is that of the frozen equation, and near to sharp") {
  // |i w + 30| = 50 at w = 40.
  const double scalar = highest_frequency("period 1\nx' = -30*x + 50*x(t - 0.7)");
  CHECK((scalar > 35 && scalar < 50));
  const double oscillator = highest_frequency("period 1\nx' = 1e6*v\nv' = -0.09*x - v");
  CHECK(oscillator == doctest::Approx(300).epsilon(1e-3));
  CHECK(highest_frequency("period 1\nx = integral(3*cos(80*s)*x(t - s), s, 0, 1)") > 80);
  CHECK(highest_frequency("period 1\nx = 1.1*x(t - 0.4)") == infinity);
}

TEST_CASE("a gain that a loss makes up for, and stiff decay, ask for no frequency") {
  for (const char* text : {"x' = -1e9*x + 9.9e8*x(t - 1)", "x' = -1e5*x(t - 1e-7)",
                           "x' = -1e6*x + 5e6*v\nv' = -5e6*x - 1e6*v",
                           "x' = -1e6*x + 5e5*exp(2*sin(2*pi*t))*x(t - 0.382)"})
    CHECK_MESSAGE(highest_frequency(std::string("period 1\n") + text) == 0, text);
}

TEST_CASE("stiff decay leaves no spurious multiplier, on a small mesh") {
  const Solution solution =
      solved("period 1\nx' = -x - 0.5*f(t - 1)\nf' = 1e10*(x - f)", {}, {.count = 2});
  CHECK(solution.shortfall == "");
  CHECK(solution.discretization.mesh.pieces() < 10);
  CHECK(std::abs(solution.spectrum.multipliers[0].value -
                 std::exp(lambert(-0.5 * std::exp(1), 0) - 1.0)) < 1e-8);
}

TEST_CASE("a random fast loop behind a slow one is found, stable or not") {
  Noise noise(5);
  for (int sample = 0; sample < 4; ++sample) {
    const double w = 2 * pi * (5 + sample) + noise();
    const double gain = sample == 0 ? 0.995 : 1.06 + 0.03 * noise();
    const Solution solution =
        solved(slow_loop + band_pass(w, gain, 0.5 + 0.5 * noise(), 0.4 * noise()), {},
               {.tolerance = 1e-3, .count = 1});
    const Complex multiplier = std::exp(band_pass_root(w, gain));
    CHECK(miss(solution.spectrum, multiplier) <= nearest(solution.spectrum, multiplier).error);
    CHECK(solution.verdict.stability == (gain > 1 ? Stability::unstable : Stability::stable));
  }
}

TEST_CASE("an instability that no frozen matrix shows is found") {
  // The saddle diag(0.2, -6.2), in a frame that turns 20 times in a period.
  const Solution solution =
      solved(slow_loop +
                 "let c = 3.2*cos(80*pi*t)\nlet s = 3.2*sin(80*pi*t)\n"
                 "u' = (c - 3)*u + (s - 40*pi)*v\nv' = (s + 40*pi)*u - (c + 3)*v",
             {}, {.tolerance = 1e-4, .count = 1});
  CHECK(miss(solution.spectrum, std::exp(0.2)) < 2e-4);
  CHECK(solution.verdict.unstable == 1);
}

TEST_CASE("sizes that are too coarse for the bound, and a bound past the limits, decide nothing") {
  const std::string text = slow_loop + band_pass(100, 1.1);
  for (const Verdict& verdict : {solved(text, {}, {.intervals = 2, .degree = 4}).verdict,
                                 judge(linear_spectrum(text, 2, 4))}) {
    CHECK(verdict.stability == Stability::undecided);
    CHECK_MENTIONS(verdict.reason, "too coarse");
  }
  const Solution solution = solved(slow_loop + band_pass(1e8, 1.1));
  CHECK(solution.verdict.stability == Stability::undecided);
  CHECK_MENTIONS(solution.shortfall, "past the limits");
}

TEST_CASE("the leading multipliers of a delay of 60 periods are Lambert's") {
  const Solution solution = solved("period 1\nx' = -x + (0.5 + 0.3*cos(2*pi*t))*x(t - 60)");
  REQUIRE(solution.shortfall == "");
  for (const int index : {0, 1, 2}) {
    const Complex multiplier = std::exp(lambert(30 * std::exp(60), index) / 60.0 - 1.0);
    CHECK(std::abs(solution.spectrum.multipliers[std::max(0, 2 * index - 1)].value - multiplier) <
          1e-9);
  }
}

TEST_CASE("in a crowd, an outlier hides nothing and multiple multipliers keep their count") {
  const Solution solution =
      solved("period 1\nx' = -x - 1.05*x(t - 30)\ny' = -y - 1.05*y(t - 30)\nz' = 2*z", {},
             {.tolerance = 1e-4, .count = 1});
  int unstable = 1;
  for (int index = 0; index < 10; ++index)
    unstable += lambert(-31.5 * std::exp(30), index).real() > 30 ? 4 : 0;
  REQUIRE(unstable > 4);
  CHECK(solution.verdict.unstable == unstable);
}

TEST_CASE("a cluster of tiny multipliers gets bounds, and the others their tolerance") {
  // Without the cut-off, the roots are those of z (z + 1)^2 + 2: +-i and -2.
  const Solution solution = solved("period 5\nx' = -2*integral(s*exp(-s)*x(t - s), s, 0, 40)");
  CHECK(solution.shortfall == "");
  CHECK(miss(solution.spectrum, std::polar(1.0, 5.0)) < 1e-8);
  const Multiplier& third = solution.spectrum.multipliers[2];
  CHECK((third.essential && std::isnan(third.error)));
  CHECK((third.bound > std::exp(-5) && third.bound < 0.1));
}

TEST_CASE("a crowd far inside the circle gets a bound once the patience runs out") {
  // Beside exp(-0.01), the multipliers of x fill an arc up to about 0.3.
  System system = system_of("period 1\nx' = -300*x + 90*x(t - 1)\nz' = -0.01*z");
  const PeriodicOrbit zero = zero_orbit(system, 1);
  SpectrumSolver solver;
  solver.assemble(system.linearize(zero), {Method::piecewise, Mesh::uniform(100), 6}, {});
  const Spectrum spectrum = solver.solve({.patience = 0});
  REQUIRE(spectrum.is_cut_short);
  CHECK(std::abs(spectrum.multipliers[0].value - std::exp(-0.01)) < 1e-12);
  CHECK((spectrum.multipliers[1].bound > 0.302 && spectrum.multipliers[1].bound < 0.4));
  CHECK(judge(spectrum).stability == Stability::stable);
}

TEST_CASE("without damping, a chart's bounded cells are undecided and none is stable") {
  System system = system_of("param a = 1, q = 1\nperiod pi\ny' = v\nv' = -(a - 2*q*cos(2*t))*y");
  // At q = 1 the tongues are a < -0.455, -0.110 < a < 1.859 and 3.917 < a < 4.371.
  const Chart chart =
      compute_chart(system, {.x = {0, {-1, -0.3, 1, 2, 3.5, 4.1, 6}}, .y = {1, {1}}, .start = {}});
  using enum Stability;
  CHECK(chart.stability[0] ==
        std::vector{unstable, undecided, unstable, undecided, undecided, unstable, undecided});
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
