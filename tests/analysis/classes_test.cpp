#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("classes");

namespace {

/// The operator's order on the multiplier exp(rate) of a model with period 1.
double operator_order(const std::string& text, double rate, int degree, int pieces) {
  return order_of(
      [&](int number) {
        return miss(linear_spectrum("period 1\n" + text, number, degree), std::exp(rate));
      },
      pieces);
}

/// The order of the whole pipeline, in the period and in one multiplier together.
double pipeline_order(const std::string& model, double period, Complex multiplier, int degree,
                      int intervals) {
  const auto error = [&](int number) {
    const Solution solution = solved(model, {}, {.intervals = number, .degree = degree});
    return std::abs(solution.orbit.period / period - 1) + miss(solution.spectrum, multiplier) +
           solution.spectrum.trivial_error;
  };
  return std::log2(error(intervals) / error(4 * intervals)) / 2;
}

}  // namespace

// Each model has the solution exp(2 t), so its multiplier is exp(2).
TEST_CASE("eigTMNpw of degree M has order M + 1 or more in every class") {
  const std::map<std::string, std::string> models{
      {"discrete delay", "x' = 2*exp(1)*x(t - 0.5)"},
      {"distributed delay", "x' = 4/(1 - exp(-2))*integral(x(t - s), s, 0, 1)"},
      {"general kernel", "x' = 4/pi*integral(exp(2*s)*x(t - s)*2/(1 + s^2), s, 0, 1)"},
      {"renewal", "x = 2/(exp(-1) - exp(-3))*integral(x(t - s), s, 0.5, 1.5)"},
      {"coupled", "y' = 2*x\nx = 2/(1 - exp(-2))*integral(y(t - s), s, 0, 1)"},
      {"neutral", "x = 0.5*exp(1)*x(t - 0.5) + integral(x(t - s), s, 0, 1)/(1 - exp(-2))"}};
  for (const auto& model : models) {
    for (const int degree : {1, 2, 3}) {
      INFO(model.first);
      CAPTURE(degree);
      CHECK(operator_order(model.second, 2, degree, 8) > degree + 0.8);
    }
  }
}

TEST_CASE("the quadratic renewal equation has the paper's orders") {
  for (const int degree : {2, 4}) {
    const auto error = [degree](int pieces) {
      return miss(linear_spectrum("quadratic-renewal-linear", pieces, degree),
                  known_value::renewal_multiplier);
    };
    CHECK(std::abs(order_of(error, 16) - (degree + 2)) < 0.5);
  }
}

TEST_CASE("orbits and their multipliers converge with order m or more in every class") {
  CHECK(pipeline_order("logistic", known_value::logistic_period, known_value::logistic_multiplier,
                       3, 32) > 3);
  CHECK(pipeline_order("distributed-logistic", known_value::distributed_logistic_period,
                       0.41893929962147, 3, 10) > 3);
  CHECK(pipeline_order("quadratic-renewal", 4, known_value::renewal_multiplier, 3, 10) > 3);
  CHECK(pipeline_order("daphnia", 34.51867373408, 0.29307027262681, 3, 30) > 3);
  const auto forced = [](int intervals) {
    return miss(solved("forced-duffing", {}, {.intervals = intervals, .degree = 3}).spectrum,
                {0.16660305858059, 0.30557592806416});
  };
  CHECK(order_of(forced, 16) > 3);
}

TEST_CASE("the renewal orbit is the paper's closed form") {
  const Solution solution = solved("quadratic-renewal");
  const double amplitude = std::sqrt(0.25 - pi / 32 * (1 + pi / 4));
  CHECK(std::abs(solution.orbit.period - 4) < 1e-9);
  CHECK(std::abs(solution.orbit.profile.range(0).max - (0.5 + pi / 16 + amplitude)) < 1e-9);
}

TEST_CASE("every way to write an integral gives one orbit") {
  const auto period_with = [](const std::string& mean) {
    return solved("param w = 0.5\ny' = 2*y*(1 - " + mean + ")\nhistory y = 0.5").orbit.period;
  };
  for (const char* mean :
       {"integral(y(t + s), s, -1.5, -0.5)", "integral(y(s), s, t - 1.5, t - 0.5)",
        "integral(y(t - 1 - w*s), s, -1, 1)/2",
        "integral(heaviside(w - abs(t - s - 1))*y(s), s, t - 2, t)",
        "integral(log(exp(y(t - s) + s)) - s, s, 0.5, 1.5)", "-integral(y(t - s), s, 1.5, 0.5)"}) {
    CHECK(std::abs(period_with(mean) - known_value::distributed_logistic_period) < 5e-8);
  }
}

TEST_CASE("a coefficient that jumps gives Lambert's multipliers") {
  const Spectrum spectrum = linear_spectrum("square-wave", 0, 16);
  CHECK(miss(spectrum, std::exp(lambert(-0.7, 0))) < 1e-12);
  CHECK(miss(spectrum, std::exp(lambert(-0.7, 1))) < 1e-12);
}

TEST_CASE("the times to which a delay carries a break keep the convergence spectral") {
  const Values delay{{"tau", 0.45}};
  const Complex converged = linear_spectrum("square-wave", 0, 20, delay).multipliers[0].value;
  CHECK(miss(linear_spectrum("square-wave", 0, 8, delay), converged) < 1e-12);
  CHECK(miss(linear_spectrum("square-wave", 10, 8, delay), converged) >
        1e-9);  // it has the breaks alone
}

TEST_CASE("breaks stay in an adapted mesh, declared or not") {
  // x' = -x + (1 for t < 0.3) peaks at (1 - exp(-0.3))/(1 - exp(-1)).
  for (const std::string breaks : {"breaks 0, 0.3\n", ""}) {
    const Solution solution = solved("period 1\n" + breaks + "x' = -x + heaviside(0.3 - mod(t, 1))",
                                     {}, {.intervals = 6, .degree = 8});
    CHECK(std::ranges::any_of(solution.orbit.profile.mesh().points(),
                              [](double point) { return std::abs(point - 0.3) < 1e-15; }));
    CHECK(std::abs(solution.orbit.profile.range(0).max - std::expm1(-0.3) / std::expm1(-1)) <
          1e-13);
    CHECK(miss(solution.spectrum, std::exp(-1)) < 1e-13);
  }
}

TEST_CASE("kinks of the states are followed by the mesh") {
  const Solution solution = solved("x' = -x - 3*max(-1, min(1, x(t - 2)))\nhistory x = 1", {},
                                   {.intervals = 60, .degree = 6});
  CHECK(solution.spectrum.trivial_error < 1e-10);
}

TEST_CASE("without a cut, the milling model is a damped oscillator") {
  const Solution solution = solved("milling", {{"depth", 0}});
  CHECK(std::abs(std::abs(solution.spectrum.multipliers[0].value) -
                 std::exp(-0.011 * 2 * pi * 922 * 60 / 24000)) < 1e-8);
}

TEST_CASE("a forced model may settle on twice its period") {
  const Solution solution =
      solved("period 2*pi/1.2\nx' = v\nv' = -0.3*v + x - x^3 + 0.28*cos(1.2*t)\nhistory x = 1");
  CHECK(solution.orbit.period == doctest::Approx(4 * pi / 1.2));
  CHECK(std::abs(solution.spectrum.multipliers[0].value * solution.spectrum.multipliers[1].value -
                 std::exp(-0.3 * solution.orbit.period)) < 1e-8);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
