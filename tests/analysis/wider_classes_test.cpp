// Values that are no closed forms come from two of: Fourier collocation with Hill's eigenproblem,
// differences of a time stepper's period map, and an equivalent ordinary equation.
#include "equilibrium/guesses.hpp"
#include "io/series_file.hpp"
#include "language/parse.hpp"
#include "model/printer.hpp"
#include "simulation/time_series.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("wider_classes");

namespace {

/// y' = -a y(u - r) in a time u that runs unevenly, so the multipliers are exp(2 pi W(-a r) / r).
const std::string warped =
    "param a = 0.7, e = 0.3, r = 2\nperiod 2*pi\n"
    "let u = t + 2*atan(e*sin(t)/(1 - e*cos(t))) - r\n"
    "let tau = t - u + 2*atan(e*sin(u)/(1 + e*cos(u)))\n"
    "let pace = (1 - e^2)/(1 - 2*e*cos(t) + e^2)\n";

/// The logistic equation on a clock that runs at the speed v(x). The integral of v over the delay
/// tends to 1 at the rate 2.
const std::string threshold =
    "let v = 1 + 0.2*x\nx' = 2.3*v*x*(1 - x(t - d))\n"
    "d' = 1 - (v + 2*(integral(v(t - s), s, 0, d) - 1))/v(t - d)\nhistory x = 0.5, d = 0.9";

const std::string neutral_logistic = "x' = 2.2*x*(1 - x(t - 1) - 0.2*x'(t - 1))\nhistory x = 0.9";

Complex zero_near(const std::function<Complex(Complex)>& function, Complex start) {
  for (int step = 0; step < 40; ++step)
    start -= 2e-6 * function(start) / (function(start + 1e-6) - function(start - 1e-6));
  return start;
}

double order_of_multiplier(const std::string& text, Complex exact, int pieces, int degree) {
  return order_of([&](int n) { return miss(linear_spectrum(text, n, degree), exact); }, pieces);
}

double end_value(const std::string& text, double until) {
  System system = system_of(text);
  const TimeSeries series = simulate(system, {.until = until});
  REQUIRE(series.shortfall == "");
  return series.states[0].back();
}

void check_solution(const Solution& solution, double period, const std::vector<Complex>& leading) {
  CHECK(solution.shortfall == "");
  CHECK(solution.verdict.stability == Stability::stable);
  CHECK(std::abs(solution.orbit.period - period) < solution.period_error + 1e-10 * period);
  for (const Complex value : leading)
    CHECK(miss(solution.spectrum, value) < nearest(solution.spectrum, value).error + 1e-8);
}

}  // namespace

TEST_CASE("a left side may hold factors and higher derivatives") {
  const std::string oscillator = "period 1\n2*x'' + 0.4*x' + 8*x = 0\nhistory x = cos(t)";
  const Complex root(-0.1, std::sqrt(3.99));
  CHECK(miss(solved(oscillator).spectrum, std::exp(root)) < 1e-9);
  CHECK(order_of_multiplier(oscillator, std::exp(root), 4, 3) > 3.7);
  CHECK(std::abs(end_value("x''' + x' = 0\nhistory x = sin(t + 1)", 2) - std::sin(3)) < 1e-8);
  CHECK(std::abs(end_value("x'' = -x\nhistory x = sin(t), x' = 2", 1) - 2 * std::sin(1)) < 1e-8);
  CHECK(std::abs(end_value("(1 + x^2)*dx/dt = 4/3", 1) - 1) < 1e-8);
  CHECK(std::abs(end_value("y' = x'' + 1\nx'' = -x\nhistory x = 1", 1) - 1 + std::sin(1)) < 1e-8);
}

TEST_CASE("a change of time leaves the multipliers, and the method keeps its order") {
  const Complex exact = std::exp(pi * lambert(-1.4, 0));
  const std::string text = warped + "x' = -a*pace*x(t - tau)";
  check_solution(solved(text), 2 * pi, {exact});
  for (const int degree : {2, 4}) {
    double mean_order = 0;
    for (const int pieces : {10, 20})
      mean_order += order_of_multiplier(text, exact, pieces, degree) / 2;
    CHECK(mean_order > degree + 0.5);
  }
}

TEST_CASE("so it does for an integral whose limit varies") {
  const Complex root =
      zero_near([](Complex z) { return z + 0.7 * (1.0 - std::exp(-2.0 * z)) / z; }, {0, 1.2});
  const std::string text = warped + "x' = -a*pace*integral(pace(t - s)*x(t - s), s, 0, tau)";
  check_solution(solved(text), 2 * pi, {std::exp(2 * pi * root)});
  CHECK(order_of_multiplier(text, std::exp(2 * pi * root), 12, 3) > 3.5);
}

TEST_CASE("a clock that the state drives leaves the multipliers too") {
  const Solution solution = solved(threshold, {}, {.tolerance = 1e-7});
  CHECK(solution.shortfall == "");
  CHECK(miss(solution.spectrum, known_value::logistic_multiplier) < 1e-7);
  CHECK(miss(solution.spectrum, std::exp(-2 * solution.orbit.period)) < 1e-7);
}

TEST_CASE("state-dependent delays have the term from their own variation") {
  const std::string two = "x' = -4.75*x - 5*x(t - 1.3 - x) - 2.3*x(t - 6 - x)\nhistory x = 0.1";
  check_solution(solved(two), 2.684342527461, {1, {-0.0919174896, 0.9659435681}, 0.8677933831});
  CHECK(std::abs(end_value(two, 10) - 0.09321541278) < 1e-8);
}

TEST_CASE("an orbit with a nested delay converges with the order of its degree") {
  const std::string nested = "x' = -1.7*x(t - 1 - 0.5*x(t - 1))\nhistory x = 0.1";
  check_solution(solved(nested), 3.931768516289, {1, 0.5128882453});
  const auto error = [&](int intervals) {
    return miss(solved(nested, {}, {.intervals = intervals, .degree = 3}).spectrum, 0.5128882453);
  };
  CHECK(std::log2(error(8) / error(64)) / 3 > 2.7);
}

TEST_CASE("a delay that turns negative or too long ends a run with its time and place") {
  System ahead = system_of("x' = 1 + 0*x(t - 2) + 1e-30*x(t - 1 + x)");
  const TimeSeries series = simulate(ahead, {.until = 2});
  CHECK_MENTIONS(series.shortfall, "test:1:29: this delay is negative at t = 1");
  CHECK(std::abs(series.times.back() - 1) < 1e-6);
  CHECK_MENTIONS(message_of<NoResult>([] { solved("period 2*pi\nx' = -x(t - 1 - 2*sin(t))"); }),
                 "test:2:7: this delay is negative at t = ");
  System growing = system_of("x' = x\ny' = -y(t - x)\nhistory x = 1");
  CHECK_MENTIONS(simulate(growing, {.until = 20}).shortfall, "this delay is past the limit");
}

TEST_CASE("a branch ends where a delay first touches zero") {
  const Followed branch = branch_of("param e = 0.9\nperiod 2*pi\nx' = -x(t - 1 - e*sin(t))", 1.5,
                                    {}, {.accuracy = {.tolerance = 1e-4}});
  CHECK_MENTIONS(branch.shortfall, "test:3:7: this delay is negative");
  CHECK(std::abs(branch.points.back().parameters[0] - 1) < 1e-3);
}

TEST_CASE("XPPAUT's delay may vary") {
  const auto model = parse_model("x'=-delay(x,1+2*x)", "test", Dialect::xppaut);
  CHECK(print_expression(*model, model->graph, model->states[0].right_side) == "-x(t - (1 + 2*x))");
}

TEST_CASE("a time series may leave out the derivatives") {
  std::string text = "t,x\n";
  for (int k = 0; k < 20; ++k) text += formatted("{},{}\n", 0.1 * k, 0.01 * k * k);
  const Record series = parse_series(*parse_model("x'' = -x''(t - 1)/2 - x", "test"), text, "data");
  CHECK(std::abs(series.value(1, 0.55) - 1.1) < 1e-12);
  CHECK(std::abs(series.value(2, 0.55) - 2) < 1e-10);
}

TEST_CASE("equilibria of each class have their roots") {
  const auto misses = [](const std::string& text, Complex root) {
    System system = system_of(text);
    const Equilibrium found = find_equilibrium(system, {});
    CHECK(found.shortfall == "");
    REQUIRE(!found.roots.empty());
    return std::abs(found.roots[0].value - root);
  };
  CHECK(misses("x' = 1 - x(t - x)", lambert(-1, 0)) < 1e-12);
  CHECK(misses("x' = -2*integral(exp(-s)*x(t - s), s, 0, inf)", {-0.5, std::sqrt(1.75)}) < 1e-11);
  const auto neutral = [](Complex z) { return z + (1.2 - 0.3 * z) * std::exp(-z); };
  CHECK(misses("x' = -1.2*x(t - 1) + 0.3*x'(t - 1)", zero_near(neutral, {0, 1.2})) < 1e-12);
}

TEST_CASE("a delay that grows reads the history as far back as it needs") {
  // x = 1 + 3 t, so y' = cos(1 + 2 t).
  CHECK(std::abs(end_value("y' = p(t - x)\nx' = 3\np' = 0\nhistory x = 1, p = cos(t)", 4) -
                 (std::sin(9) - std::sin(1)) / 2) < 1e-8);
}

TEST_CASE("a neutral equation has its roots, its essential radius and its order") {
  const std::string text = "period 0.7\nx' = -1.2*x(t - 1) + 0.3*x'(t - 1)";
  const Complex root =
      zero_near([](Complex z) { return z + (1.2 - 0.3 * z) * std::exp(-z); }, {0, 1.2});
  const Solution solution = solved(text);
  check_solution(solution, 0.7, {std::exp(0.7 * root)});
  CHECK(std::abs(solution.spectrum.essential_radius - std::pow(0.3, 0.7)) < 1e-6);
  CHECK(order_of_multiplier(text, std::exp(0.7 * root), 7, 3) > 3.5);
  CHECK(solved("period 1\nx' = -x - 1.1*x'(t - 1)").verdict.stability != Stability::stable);
}

TEST_CASE("an essential radius near 1 hides no multiplier just outside the unit circle") {
  const double root = 0.02;
  const Solution solution = solved(
      formatted("period 1\nx' = {}*x - 0.95*x'(t - 1)", root * (1 + 0.95 * std::exp(-root))));
  CHECK(solution.verdict.stability == Stability::unstable);
  CHECK(miss(solution.spectrum, std::exp(root)) < 1e-8);
}

TEST_CASE("neutral orbits are found, though the neutral coefficient passes 1") {
  const Solution solution = solved(neutral_logistic);
  check_solution(solution, 3.451976968702, {1, 0.1218428858});
  CHECK(std::abs(solution.spectrum.essential_radius - 0.01253) < 1e-4);
  CHECK(std::abs(end_value(neutral_logistic, 10) - 1.18503394266) < 1e-8);
  check_solution(solved("x'' = -(0.1 + x^2)*x' - x - 0.3*x''(t - 4)\nhistory x = 0.1"),
                 5.879629861177, {1, 0.5215705864, {-0.0039021642, 0.2256461054}});
}

TEST_CASE("a neutral coefficient that swings from 0.2 to 2 leaves the verdict to its mean") {
  // x = exp(p) u for u' = -u + 0.7 u'(t - 0.44), which is stable.
  const Solution solution = solved(
      "period 1\nlet p = 0.6*sin(2*pi*t)\nlet q = 1.2*pi*cos(2*pi*t)\nx' = (q - 1)*x + "
      "0.7*exp(p - p(t - 0.44))*(x'(t - 0.44) - q(t - 0.44)*x(t - 0.44))",
      {}, {.tolerance = 1e-4, .count = 1});
  CHECK(solution.shortfall == "");
  CHECK(solution.verdict.stability == Stability::stable);
}

TEST_CASE("a neutral renewal equation finds its own orbit") {
  // The same equation, for z = x'/x.
  check_solution(solved("x' = x*z\nz = 2.2*(1 - x(t - 1)*(1 + 0.2*z(t - 1)))\nhistory x = 0.9"),
                 3.451976968702, {1, 0.1218428858});
}

TEST_CASE("gamma kernels of any shape have their roots, their radius and the order") {
  for (const double shape : {0.5, 2.0, 2.5}) {
    const std::string text =
        formatted("period 2\nx' = -integral(s^{}*exp(-3*s)*x(t - s), s, 0, inf)*{}", shape - 1,
                  std::pow(3, shape) / std::tgamma(shape) * (shape < 1 ? 0.5 : 2));
    const double gain = shape < 1 ? 0.5 : 2;
    const Complex root =
        zero_near([&](Complex z) { return z + gain * std::pow(3.0 / (z + 3.0), shape); },
                  shape < 1 ? Complex(-0.5) : Complex(-0.3, 1.5));
    const Solution solution = solved(text, {}, {.tolerance = 1e-7, .count = 2});
    check_solution(solution, 2, {std::exp(2.0 * root)});
    CHECK(std::abs(solution.spectrum.essential_radius - std::exp(-6)) < 1e-12);
    if (shape == 2) CHECK(order_of_multiplier(text, std::exp(2.0 * root), 4, 3) > 3.5);
  }
}

TEST_CASE("an infinite delay gives the orbit of its chain of ordinary equations") {
  const Solution solution =
      solved("x' = 2.2*x*(1 - integral((t - s)*exp(s - t)*x(s), s, -inf, t))\nhistory x = 0.9");
  check_solution(solution, 6.500819842585, {1, 0.780042432388});
  for (const Multiplier& multiplier : solution.spectrum.multipliers)
    CHECK(multiplier.essential == (std::abs(multiplier.value) < 0.5));
}

TEST_CASE("multipliers far towards the essential radius get a window that is long enough") {
  // The roots of z^2 + z + 0.21 are -0.3 and -0.7.
  const Solution solution = solved("period 2\nx' = -0.21*integral(exp(-s)*x(t - s), s, 0, inf)");
  check_solution(solution, 2, {std::exp(-0.6), std::exp(-1.4)});
}

TEST_CASE("a kernel has to decay at least exponentially") {
  const auto refusal = [](const std::string& kernel) {
    return message_of<BadInput>(
        [&] { system_of("x' = -integral(" + kernel + "*x(t - s), s, 0, inf)"); });
  };
  for (const std::string kernel :
       {"1", "1/(1 + s)^3", "exp(-sqrt(s))", "cos(s)", "exp(-x*s)", "(exp(-s) + 1e-9/(1 + s^2))"})
    CHECK_MENTIONS(refusal(kernel), "decay");
  for (const std::string kernel : {"exp(-(s - 30)^2/1e-4)", "1/cosh(s)^2", "cos(9*s)*2^(-s)",
                                   "max(0, 1 - s)", "(exp(-s) - exp(-2*s))"})
    CHECK(refusal(kernel) == "nothing was thrown");
  CHECK(std::abs(end_value("x' = integral(exp(-(s - 30)^2/1e-4) + exp(-9*s), s, 0, inf)", 1) -
                 0.01 * std::sqrt(pi) - 1.0 / 9) < 1e-12);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
