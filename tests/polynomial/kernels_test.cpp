#include "polynomial/kernel_cuts.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

/// The right-hand side at t = 0.3, for the state 1 on a mesh of one piece of degree 2.
double on_one_piece(const std::string& right_side) {
  System system = system_of("period 1\nx' = " + right_side);
  Vector values(2);
  system.right_sides(PeriodicOrbit::constant(Vector{1.0}, 1, Mesh(), 2), Vector{0.3, 0.9}, values);
  return values[0];
}

}  // namespace

TEST_SUITE_BEGIN("kernels");

TEST_CASE("narrow, singular and oscillating kernels are integrated on a mesh of one piece") {
  const std::vector<std::pair<std::string, double>> integrals{
      {"exp(-(s - 0.77)^2/2e-10)/(1e-5*sqrt(2*pi))", 1},
      {"(1 + exp(-(s - 1.234)^2/2e-8)/(1e-4*sqrt(2*pi)))", 3},
      {"1e-4/(1e-8 + (s - 1)^2)", 2 * std::atan(1e4)},
      {"exp(-(log(s) - 0.1)^2/2e-6)/(s*1e-3*sqrt(2*pi))", 1},
      {"exp(-(s - 1 - 0.5*sin(2*pi*t))^2/2e-4)/(1e-2*sqrt(2*pi))", 1},
      {"500*exp(-500*s)", 1},
      {"1e4*s*exp(-100*s)", 1},
      {"cos(200*s)", std::sin(400) / 200},
      {"sqrt(s)", 2 * std::sqrt(8) / 3}};
  for (const auto& [kernel, value] : integrals) {
    CHECK(std::abs(on_one_piece("integral(" + kernel + "*x(t - s), s, 0, 2)") - value) < 1e-10);
    CHECK(std::abs(on_one_piece("x*integral(" + kernel + ", s, 0, 2)") - value) < 1e-10);
  }
}

TEST_CASE("the operator resolves a narrow kernel on one piece") {
  // With a Gaussian of width w at 1, the root l needs the gain l exp(l - l^2 w^2 / 2).
  const double gain = 0.4 * std::exp(0.4 - 0.16 * 1e-6 / 2);
  const Spectrum spectrum = linear_spectrum(
      "param g = 1\nperiod 1\nx' = g*integral(exp(-(s - 1)^2/2e-6)/(1e-3*sqrt(2*pi))*x(t - s), s, "
      "0, 2)",
      1, 12, {{"g", gain}});
  CHECK(miss(spectrum, std::exp(0.4)) < 1e-11);
}

TEST_CASE("a kernel that no panels resolve is reported") {
  CHECK_MENTIONS(
      message_of<NoResult>([] { on_one_piece("integral(cos(1e6*s)*x(t - s), s, 0, 2)"); }),
      "varies too fast");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
