#include "simulation/simulation.hpp"

#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("simulation");

namespace {

struct Run {
  Vector state;
  long steps = 0;
  bool is_stiff = false;
};

Run run_until(const std::string& text, double until, double tolerance = 1e-9) {
  System system = system_of(text);
  Simulation simulation(system, tolerance);
  while (simulation.time() < until) simulation.step(until);
  REQUIRE(simulation.shortfall() == "");
  Run run{{}, simulation.steps(), simulation.is_stiff()};
  for (int i = 0; i < system.states(); ++i)
    run.state.push_back(simulation.record().value(i, until));
  return run;
}

std::string end_of(const std::string& text, double until) {
  return message_of<NoResult>([&] { run_until(text, until, 1e-7); });
}

}  // namespace

TEST_CASE("a stiff follower costs steps that do not grow with its rate") {
  for (const double rate : {1e4, 1e8, 1e12}) {
    // sin(t) solves it for any delay.
    for (const double delay : {0.0, 1e-3, 1.0}) {
      const Run run = run_until(
          formatted(
              "period 2*pi\nx' = cos(t) - {0}*(x - sin(t)) - {0}/2*(x(t - {1}) - sin(t - {1}))"
              "\nhistory x = sin(t)",
              rate, delay),
          2, 1e-7);
      CHECK(run.is_stiff);
      CHECK(run.steps < 1000);
      CHECK(std::abs(run.state[0] - std::sin(2)) < 1e-7);
    }
  }
}

TEST_CASE("stiffness in a short delay, in a kernel or through a renewal state is met too") {
  for (const std::string error :
       {"x(t - 1e-7) - sin(t - 1e-7)",
        "integral(1e8*exp(-1e8*s)*(x(t - s) - sin(t - s)), s, 0, 1e-6)", "b\nb = x - sin(t) + 1"}) {
    const std::string level = error[0] == 'b' ? "1e6 + " : "";
    const std::string term = error[0] == 'b' ? error : "(" + error + ")";
    const Run run = run_until(
        formatted("period 2*pi\nx' = {}cos(t) - 1e6*{}\nhistory x = sin(t)", level, term), 1, 1e-7);
    CHECK(run.steps < 2000);
    CHECK(std::abs(run.state[0] - std::sin(1)) < 1e-6);
  }
}

// The values are LSODA's at a tolerance of 1e-12, with the method of steps for the delay.
TEST_CASE("stiff reactions match another solver") {
  const std::string robertson =
      "let back = 1e4*y(t - {})*z\nx' = back - 0.04*x\ny' = 0.04*x - back - 3e7*y^2\n"
      "z' = 3e7*y^2\nhistory x = 1";
  const auto with_delay = [&](const std::string& delay) {
    return std::string(robertson).replace(robertson.find("{}"), 2, delay);
  };
  CHECK(std::abs(run_until(with_delay("0"), 1e5).state[1] / 7.27475146889e-8 - 1) < 1e-8);
  CHECK(std::abs(run_until(with_delay("0.01"), 2).state[1] / 2.70121109787e-5 - 1) < 1e-8);
  const Run binding =
      run_until("x' = 1.000001 - 1e9*x*y\ny' = 1 - 1e9*x*y\nhistory x = 1, y = 1e-9", 1e-3);
  CHECK(std::abs(binding.state[0] - 1.000000001) < 1e-11);
}

TEST_CASE("the steps are explicit where the model is not stiff, or no longer") {
  CHECK(!run_until("logistic", 50).is_stiff);
  const std::string fading = "c' = 1\nx' = -1e6*exp(-c)*(x - cos(c))";
  CHECK(run_until(fading, 2).is_stiff);
  CHECK(!run_until(fading, 40).is_stiff);
}

TEST_CASE("long implicit steps miss no pulse in the past") {
  const Run run = run_until(
      "c' = 1\nx' = -1e5*(x - 1 - c/100)\ny' = p(t - 50)\np' = 0\n"
      "history p = exp(-(20*(t + 25))^2), y = 1",
      40);
  CHECK(std::abs(run.state[2] - 1 - std::sqrt(pi) / 20) < 1e-7);
}

TEST_CASE("peaked kernels are resolved") {
  const std::string steady = "x' = -x + integral(20*exp(-20*s)*x(t - s), s, 0, 10)\nhistory x = 1";
  CHECK(std::abs(run_until(steady, 100).state[0] - 1) < 1e-8);
  const std::string narrow =
      "param sg = 0.005\ny' = 2.3*y*(1 - integral(exp(-(s - 1)^2/(2*sg^2))/(sg*sqrt(2*pi))*"
      "y(t - s), s, 0, 2))\nhistory y = 0.5";
  CHECK(std::abs(run_until(narrow, 0.5).state[0] - 0.5 * std::exp(2.3 / 4)) < 1e-9);
}

// The gamma kernel's transform at i is (1 + i)^-2.5, so the forcing makes sin(t) the solution.
TEST_CASE("a singular kernel over many steps keeps the tolerance") {
  const Run run = run_until(
      "period 2*pi\nx' = cos(t) + 2^-1.25*sin(t - 2.5*pi/4) - "
      "integral(s^1.5*exp(-s)/(0.75*sqrt(pi))*x(t - s), s, 0, inf)\nhistory x = sin(t)",
      6, 1e-8);
  CHECK(std::abs(run.state[0] - std::sin(6)) < 1e-7);
}

// The clock c takes long steps, which say nothing about a function of it.
TEST_CASE("an integrand that is sharper than the states is under the error control") {
  const auto value = [](const std::string& integrand) {
    return run_until("c' = 1\ny = integral(" + integrand + ", s, 5, 10)\nhistory c = t", 9, 1e-7)
        .state[1];
  };
  CHECK(std::abs(value("1/cosh(8*(c(t - s) - 1))^2") - 0.25) < 1e-6);
  CHECK(std::abs(value("max(0, c(t - s) - 1.234)") - 2.766 * 2.766 / 2) < 1e-6);
}

TEST_CASE("only what grows without bound is said to blow up") {
  CHECK_MENTIONS(end_of("y' = y^3\nhistory y = 1", 1), "blows up at t = 0.5");
  CHECK_MENTIONS(end_of("y' = 1/(1 - y)", 1), "the step size vanishes at t = 0.5");
  // The flash takes 1e-15 of the time before it.
  CHECK_MENTIONS(end_of("x' = x^2 - x^3\nhistory x = 1e-15", 2e15), "the step size vanishes");
  CHECK(std::abs(run_until("x' = x^2 - x^3\nhistory x = 1e-6", 2e6).state[0] - 1) < 1e-9);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
