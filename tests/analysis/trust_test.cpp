#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("trust");

TEST_CASE("error bars cover the true errors and meet the tolerance") {
  struct Case {
    std::string model;
    double period;
    Complex multiplier;
  };
  for (const Case& known :
       {Case{"logistic", known_value::logistic_period, known_value::logistic_multiplier},
        Case{"plant", known_value::plant_period, known_value::plant_dominant},
        Case{"quadratic-renewal", 4, known_value::renewal_multiplier}}) {
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
      constexpr double of_reference = 2e-11;
      const Solution solution = solved(known.model, {}, {.tolerance = tolerance});
      CHECK(solution.shortfall == "");
      CHECK(solution.period_error <= tolerance * known.period);
      CHECK(std::abs(solution.orbit.period - known.period) <=
            solution.period_error + of_reference * known.period);
      for (const Complex value : {Complex(1), known.multiplier})
        CHECK(miss(solution.spectrum, value) <=
              nearest(solution.spectrum, value).error + of_reference);
      for (const Multiplier& multiplier : solution.spectrum.multipliers)
        CHECK(multiplier.error <= tolerance * std::max(1.0, std::abs(multiplier.value)));
    }
  }
}

TEST_CASE("the operator's mesh refines the orbit's where an eigenfunction oscillates") {
  const Solution solution = solved("plant", {}, {.count = 16});
  CHECK(miss(solution.spectrum, known_value::plant_oscillating) < 1e-8);
  CHECK(solution.discretization.mesh.pieces() > solution.orbit.profile.pieces());
  CHECK(std::ranges::includes(solution.discretization.mesh.points(),
                              solution.orbit.profile.mesh().points()));
}

TEST_CASE("a defective multiplier's error bar covers the square root that it loses") {
  // x' = -x(t - 1)/e has the double root -1.
  const Solution solution =
      solved("period 1\nx' = -exp(-1)*x(t - 1)", {}, {.tolerance = 1e-5, .count = 2});
  for (const Multiplier& multiplier : solution.spectrum.multipliers)
    CHECK(std::abs(multiplier.value - std::exp(-1)) <= multiplier.error);
}

TEST_CASE("tiny multipliers come to relative accuracy") {
  const Accuracy relative{.tolerance = 1e-7, .count = 2, .relative = true};
  const Solution logistic = solved("logistic", {{"r", 3}}, relative);
  CHECK(logistic.shortfall == "");
  CHECK(std::abs(logistic.spectrum.multipliers[1].value / 6.2183472421e-17 - 1.0) < 2e-7);
  const Solution circle = solved(
      "let g = 8*(1 - x^2 - y^2)\nx' = g*x - y\ny' = g*y + x\nhistory x = 0.5", {}, relative);
  CHECK(std::abs(circle.spectrum.multipliers[1].value / std::exp(-32 * pi) - 1.0) < 2e-7);
}

TEST_CASE("a huge multiplier does not drown the others") {
  const Solution solution = solved("period 1\nx' = 45*x + y\ny' = x - 0.5*y");
  const double gap = std::sqrt(45.5 * 45.5 / 4 + 1);
  CHECK(miss(solution.spectrum, std::exp(22.25 - gap)) < 1e-8);
  CHECK(solution.verdict.unstable == 1);
}

TEST_CASE("no unstable multiplier is missed where a long delay crowds the unit circle") {
  // The roots of x' = -x - 1.5 x(t - 100) are W(-150 e^100)/100 - 1.
  int unstable = 0;
  for (int index = 0; index < 100; ++index)
    unstable += lambert(-150 * std::exp(100), index).real() > 100 ? 2 : 0;
  REQUIRE(unstable > 30);
  const Solution solution =
      solved("period 7\nx' = -x - 1.5*x(t - 100)", {}, {.tolerance = 1e-6, .count = 1});
  CHECK(solution.verdict.unstable == unstable);
}

TEST_CASE("the trivial multiplier is known by its eigenfunction") {
  // The multiplier of z is nearer to 1 than the discretization's trivial one.
  const Solution solution = solved("y' = 2.3*y*(1 - y(t - 1))\nz' = -1e-9*z\nhistory y = 0.5", {},
                                   {.intervals = 12, .degree = 4});
  CHECK(solution.spectrum.trivial_error > 1e-7);
  CHECK_FALSE(nearest(solution.spectrum, 1).trivial);
}

TEST_CASE("a multiplier within its error of the unit circle leaves the verdict open") {
  System system = system_of("mackey-glass", {{"tau", 1.3249215257565}});
  const Solution solution = solved(system, {.tolerance = 1e-5}, {{}, {}, Start::NearHopf{3, 0.5}});
  CHECK(solution.verdict.stability == Stability::undecided);
  CHECK(solution.shortfall == "");
}

TEST_CASE("a tolerance that cannot be met gives the best result and the reason") {
  const Solution solution = solved("logistic", {}, {.tolerance = 1e-16});
  CHECK_MENTIONS(solution.shortfall, "rounding");
  CHECK(std::abs(solution.orbit.period - known_value::logistic_period) < 1e-11);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
