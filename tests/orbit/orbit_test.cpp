#include "io/series_file.hpp"
#include "orbit/fit.hpp"
#include "simulation/time_series.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("orbit");

namespace {

/// Its orbit is the unit circle, with period 2 pi, for any delay.
const std::string circle =
    "param tau = 1\nlet g = 1 - x^2 - y^2\nx' = g*x - y + 0.1*(x(t - tau) - x*cos(tau) - "
    "y*sin(tau))\ny' = g*y + x\nhistory x = 0.5";

double last_value(const std::string& text, double until) {
  System system = system_of(text);
  const TimeSeries series = simulate(system, {.until = until});
  REQUIRE(series.shortfall == "");
  REQUIRE(series.times.back() == until);
  return series.states[0].back();
}

std::string failure_of(const std::string& text, const Values& values = {}) {
  return message_of<NoResult>([&] { solved(text, values); });
}

}  // namespace

TEST_CASE("simulations match closed forms") {
  CHECK(std::abs(last_value("y' = -y(t - 1)\nhistory y = 1", 3) + 1.0 / 6) < 1e-9);
  CHECK(std::abs(last_value("y' = -y(t - pi/2)\nhistory y = sin(t)", 20) - std::sin(20)) < 1e-7);
  CHECK(std::abs(last_value("y' = -exp(-0.001)*y(t - 0.001)\nhistory y = exp(-t)", 2) -
                 std::exp(-2)) < 1e-8);
  CHECK(
      std::abs(last_value("x = integral(x(t - s), s, 0, 1)/(1 - exp(-1))\nhistory x = exp(t)", 2) -
               std::exp(2)) < 1e-6);
  CHECK(std::abs(last_value("period 1\nbreaks 0, 0.3\ny' = heaviside(0.3 - mod(t, 1))", 4.2) -
                 1.4) < 1e-12);
  CHECK(std::abs(last_value("y' = -b\nb = 2*y\nhistory y = 1", 1) - std::exp(-2)) < 1e-8);
}

TEST_CASE("collocation finds a known orbit, also with a delay of several periods") {
  for (const double delay : {0.0, 1.0, 20.0}) {
    const Solution solution = solved(circle, {{"tau", delay}}, {.intervals = 12, .degree = 8});
    CHECK(std::abs(solution.orbit.period - 2 * pi) < 1e-10);
    CHECK(std::abs(solution.orbit.profile.range(1).max - 1) < 1e-10);
  }
}

TEST_CASE("the orbit converges with order m + 1") {
  for (const int degree : {2, 4}) {
    const auto error = [degree](int intervals) {
      const PiecewisePolynomial profile =
          solved(circle, {}, {.intervals = intervals, .degree = degree}).orbit.profile;
      const double start = std::atan2(profile.value(1, 0), profile.value(0, 0));
      double worst = 0;
      for (int k = 0; k < 499; ++k) {
        const double phase = k / 499.0;
        worst = std::max(worst, std::abs(Complex(profile.value(0, phase), profile.value(1, phase)) -
                                         std::polar(1.0, start + 2 * pi * phase)));
      }
      return worst;
    };
    CHECK(std::abs(order_of(error, 20) - (degree + 1)) < 0.5);
  }
}

TEST_CASE("the mesh adapts to a relaxation oscillation") {
  const Solution solution = solved("plant", {}, {.intervals = 30, .degree = 5});
  CHECK(solution.orbit.profile.mesh().ratio() > 20);
  CHECK(std::abs(solution.orbit.period / known_value::plant_period - 1) < 1e-6);
}

TEST_CASE("the period is the least one, on both sides of a period doubling") {
  CHECK(std::abs(solved("mackey-glass", {{"tau", 1.5}}).orbit.period - 8.985857440310) < 1e-7);
  const Solution before = solved("mackey-glass", {{"tau", 1.32}});
  const Solution after = solved("mackey-glass", {{"tau", 1.33}});
  CHECK(after.orbit.period / before.orbit.period == doctest::Approx(2).epsilon(0.02));
  CHECK(before.verdict.stability == Stability::stable);
  CHECK(after.verdict.stability == Stability::stable);
}

TEST_CASE("an orbit just short of a period doubling is not taken twice") {
  // The doubling is at tau = 1.3249215, with period 3.9196497.
  for (const double delay : {1.324, 1.3249, 1.32492}) {
    const Solution solution = solved("mackey-glass", {{"tau", delay}});
    CHECK(std::abs(solution.orbit.period - 3.9196) < 3e-3);
    CHECK(miss(solution.spectrum, -1) < 2e-3);
  }
  CHECK(std::abs(solved("mackey-glass", {{"tau", 1.32493}}).orbit.period - 2 * 3.9196) < 1e-3);
}

TEST_CASE("a population that dips to 1e-20 keeps its relative accuracy") {
  const Solution solution = solved("logistic", {{"r", 4}});
  CHECK(solution.shortfall == "");
  CHECK(std::abs(solution.orbit.period - 13.909143121756) < 2e-7);
}

TEST_CASE("a state that dies out leaves its own multiplier") {
  // The mean of y is 1, so z decays at the mean rate 2.
  const Solution solution =
      solved("y' = 2.3*y*(1 - y(t - 1)) - z*y\nz' = z*(y - 3)\nhistory y = 0.5, z = 0.1");
  CHECK(solution.orbit.profile.range(1).magnitude() == 0);
  CHECK(miss(solution.spectrum, std::exp(-2 * known_value::logistic_period)) < 1e-9);
}

TEST_CASE("where there is no orbit, the message says what there is") {
  CHECK_MENTIONS(failure_of("logistic", {{"r", 1.2}}), "settles on an equilibrium (y = 1)");
  CHECK_MENTIONS(failure_of("logistic", {{"r", 1.565}}), "equilibrium");
  CHECK_MENTIONS(failure_of("duffing"), "the history is an equilibrium");
  CHECK_MENTIONS(failure_of("y' = y^2\nhistory y = 1"), "test:1:1: the solution blows up at t = 1");
  CHECK_MENTIONS(failure_of("x' = 1 - x\ny' = exp(y)"), "test:2:1: the solution blows up at t = 1");
  CHECK_MENTIONS(failure_of("y' = -1\nz' = log(y)\nhistory y = 2"),
                 "the equation for z has no finite value at t = 2, because of log(");
  CHECK_MENTIONS(failure_of("x' = -sign(x(t - 1))\nhistory x = 1"), "crosses a threshold");
  CHECK_MENTIONS(failure_of("plant-coupled"), "neutral");
  CHECK_MENTIONS(failure_of("x' = -x(t - 1)"), "add a line such as 'period 1'");
}

TEST_CASE("chaos is reported as never repeating") {
  std::string message;
  try {
    message = solved("mackey-glass", {{"tau", 2}, {"n", 9.65}}).shortfall;
  } catch (const NoResult& failure) {
    message = failure.what();
  }
  CHECK_MENTIONS(message, "never repeats");
}

TEST_CASE("Newton's method does not pass off an equilibrium as an orbit") {
  System system = system_of("logistic", {{"r", 1.4}});
  const Start start{solved("logistic", {{"r", 1.6}}).orbit, {}, {}};
  CHECK_MENTIONS(message_of<NoResult>([&] { solved(system, {}, start); }), "equilibrium");
}

TEST_CASE("a coarse time series from a spreadsheet is a start") {
  System system = system_of("logistic");
  const std::string text =
      decode_text(read_file(data_file("logistic-semicolons.csv"), 1 << 20), "series");
  const Solution solution = solved(
      system, {}, {orbit_in_series(system, parse_series(system.model(), text, "series")), {}, {}});
  CHECK(std::abs(solution.orbit.period - known_value::logistic_period) < 1e-7);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
