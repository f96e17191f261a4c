#include "analysis/error_budget.hpp"
#include "analysis/undeclared.hpp"
#include "equilibrium/guesses.hpp"
#include "support.hpp"
#include "support/format.hpp"

namespace orbitau::core::test::diagnosis_test {
namespace {

std::string why_no_orbit(const std::string& text) {
  return message_of<NoResult>([&] { solved(text); });
}

bool lacks(const std::string& text, std::string_view part) {
  return text.find(part) == std::string::npos;
}

/// An enzyme that is made from nothing, in a unit of its own, drives an exchange with a side pool.
std::string exchange(double unit) {
  return formatted(
      "param u = {}\nE' = u - 2*E\nA' = (E/u)^2*B - 3*A + 0.5*S\nB' = 2*A - (E/u)^2*B\n"
      "S' = A - 0.5*S\nhistory A = 1e-6, B = 2e-6\n",
      unit);
}

/// Circles of the radius r grow at the rate a + r^2 - r^4, which has a fold at a = -1/4.
constexpr const char* folding =
    "param a = -0.25\nx' = x*(a + x^2 + y^2 - (x^2 + y^2)^2) - y\n"
    "y' = y*(a + x^2 + y^2 - (x^2 + y^2)^2) + x\nhistory x = 1";

Spectrum with_moduli(const Vector& values) {
  Spectrum spectrum;
  for (const double value : values) spectrum.multipliers.push_back({.value = value});
  return spectrum;
}

}  // namespace

TEST_SUITE_BEGIN("diagnosis");

TEST_CASE("a linear law does not depend on the unit of a state whose history is zero") {
  for (const double unit : {1e-24, 1e-12, 1.0, 1e15}) {
    CAPTURE(unit);
    System system = system_of(exchange(unit));
    CHECK(undeclared_laws(system) == std::vector<std::string>{"conserved A + B + S = 3e-06"});
    CHECK_MENTIONS(
        message_of<BadInput>([&] { system_of(exchange(unit) + "conserved A + B = 3e-6"); }),
        "is not conserved");
  }
}

TEST_CASE("an energy is tested in each of its terms, in any unit and without a history") {
  for (const double unit : {1e-12, 1.0, 1e12}) {
    CAPTURE(unit);
    const auto verdict_on = [unit](double square, double quartic) {
      return message_of<BadInput>([&] {
        system_of(
            formatted("param u = {}\nx'' = -x - x^3/u^2\n"
                      "conserved x'^2/2 + {}*x^2 + {}*x^4/u^2 = u^2",
                      unit, square, quartic));
      });
    };
    CHECK(verdict_on(0.5, 0.25) == "nothing was thrown");
    CHECK_MENTIONS(verdict_on(0.6, 0.25), "is not conserved");
    CHECK_MENTIONS(verdict_on(0.5, 0.3), "is not conserved");
  }
}

TEST_CASE("a slow decay is told with its rate, and a slow growth is no chaos") {
  const std::string decay = why_no_orbit("x'' + 1e-4*x' + x + x^3 = 0\nhistory x = 1");
  CHECK_MENTIONS(decay, "still approaching a stable equilibrium (x = 0, x' = 0)");
  CHECK_MENTIONS(decay, "at the rate 5e-05; ");
  CHECK_MENTIONS(why_no_orbit("x'' - 1e-4*(1 - x^2)*x' + x = 0\nhistory x = 1e-3"),
                 "still growing");
}

TEST_CASE("a decay that a coarse mesh takes for an orbit ends at its equilibrium") {
  CHECK_MENTIONS(why_no_orbit("x'' + 1e-3*x' + x + x^2 = 0\nhistory x = 0.3"),
                 "equilibrium (x = 0, x' = 0)");
}

TEST_CASE("a solution in an invariant subspace does not settle on a saddle") {
  const std::string message =
      why_no_orbit("x' = x*(1 - x) - x*y\ny' = y*(3*x(t - 1) - 1)\nhistory x = 0.5");
  CHECK_MENTIONS(message, "stays near an unstable equilibrium (x = 1, y = 0)");
  CHECK_MENTIONS(message, "at the rate 2; ");
}

TEST_CASE("a slow escape from an equilibrium is followed to its end") {
  CHECK(std::abs(solved("x' = 2.3*x*(1 - x(t - 1))\nhistory x = 1 + 1e-11").orbit.period -
                 known_value::logistic_period) < 1e-7);
  CHECK_MENTIONS(
      why_no_orbit("x' = 1e-2*(x - 1) - (x - 1)^3\ny' = -y\nhistory x = 1 + 1e-9, y = 1"),
      "settles on an equilibrium (x = 1.1, y = 0)");
}

TEST_CASE("a conserved quantity is suspected in a family of orbits, and not at a fold") {
  System family = system_of("x' = x*(1 - y)\ny' = y*(x - 1)\nhistory x = 2, y = 1");
  CHECK_MENTIONS(advice_on_undeclared(family), "conserved QUANTITY");
  for (const double a : {-0.25, -0.2499, -0.2501}) {
    System fold = system_of(folding, {{"a", a}});
    CHECK(advice_on_undeclared(fold) == "");
  }
  const std::string shortfall = solved(folding).shortfall;
  CHECK_MENTIONS(shortfall, "lies near 1");
  CHECK(lacks(shortfall, "conserve"));
  System past_fold = system_of("x' = -1e-3 - x^2\nhistory x = 1");
  const std::string message = message_of<NoResult>([&] { find_equilibrium(past_fold, {}); });
  CHECK_MENTIONS(message, "no equilibrium was found");
  CHECK(lacks(message, "conserve"));
}

TEST_CASE("the result is the orbit that sticks and slips, as the simulation does") {
  const Solution solution = solved("x'' - 0.06*x' + x = -2*tanh(1e6*(x' - 0.4))\nhistory x' = 0.4");
  CHECK(solution.shortfall == "");
  CHECK(solution.verdict.stability == Stability::stable);
  CHECK(std::abs(solution.orbit.profile.range(1).max - 0.4) < 1e-4);
}

// These meshes miss the thin layer, and rounding decides whether Newton's method fails or leaps.
TEST_CASE("an orbit other than the simulation's is never given in silence") {
  for (const int intervals : {20, 100}) {
    try {
      const Solution solution = solved("x'' - 0.1*x' + x = -tanh(1e6*(x' - 0.5))\nhistory x' = 0.5",
                                       {}, {.intervals = intervals});
      CHECK(solution.orbit.profile.range(1).max > 10);
      CHECK_MENTIONS(solution.shortfall,
                     "settled on an orbit of period 6.43947, but the result is");
    } catch (const NoResult& failure) {
      CHECK_MENTIONS(failure.what(), "no orbit was found on");
    }
  }
}

TEST_CASE("a multiplier whose error comes from the mesh is not given up") {
  Spectrum spectrum = with_moduli({0.5, 0.01});
  ErrorBudget budget(spectrum);
  budget.compare_with_finer(spectrum, with_moduli({0.5, 0.012}), 2);
  const Accuracy loose{.tolerance = 1e-3};
  budget.assign_errors(spectrum, with_moduli({0.5, 0.01 + 1e-9}), {}, loose);
  Excess excess{.period = 0};
  budget.measure(spectrum, loose, excess);
  CHECK_FALSE(spectrum.multipliers[1].essential);
  CHECK(excess.total > 1);
}

TEST_CASE("a bound lies no higher than the multipliers before it") {
  Spectrum spectrum = with_moduli({0.5, 0.011, 0.01});
  ErrorBudget budget(spectrum);
  budget.compare_with_finer(spectrum, with_moduli({0.5, 0.011, -0.01}), 2);
  budget.assign_errors(spectrum, Spectrum(spectrum), {}, {});
  budget.give_up_on_small(spectrum, {});
  CHECK(spectrum.multipliers[2].bound == doctest::Approx(0.011));
}

TEST_CASE("a loose tolerance resolves the small multipliers of two moving delays") {
  const Solution solution =
      solved("u' = -4.75*u - 15*u(t - 1.3 - u) - 2.3*u(t - 6 - u)\nhistory u = 0.1", {},
             {.tolerance = 1e-3, .count = 20});
  CHECK(solution.shortfall == "");
  REQUIRE(count(solution.spectrum.multipliers) >= 20);
  CHECK(std::ranges::none_of(solution.spectrum.multipliers, &Multiplier::essential));
}

TEST_SUITE_END();

}  // namespace orbitau::core::test::diagnosis_test
