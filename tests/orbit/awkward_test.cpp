// The periods are LSODA's at two tolerances, those of fine fixed steps, or of an equivalent model.
#include "orbit/orbit_search.hpp"
#include "simulation/time_series.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("awkward");

namespace {

const std::string oregonator =
    "param f = 1, s = 77.27, q = 8.375e-6, w = 0.161\nx' = s*(y - x*y + x - q*x*x)\n"
    "y' = (-y - x*y + f*z)/s\nz' = w*(x - z)\nhistory x = 1, y = 1, z = 1";
constexpr double oregonator_period = 302.858044;

const std::string turning =
    "param w = 0.2, tau = 5, zeta = 0.05\nx' = v\n"
    "v' = -2*zeta*v - x + w*(4/3)*(max(0, 1 + x(t - tau) - x)^0.75 - 1)\nhistory x = 0.5";

void check_stable(const Solution& solution, double period, double within) {
  CHECK(solution.shortfall == "");
  CHECK(std::abs(solution.orbit.period / period - 1) < within);
  CHECK(miss(solution.spectrum, 1) < within);
  CHECK(solution.verdict.stability == Stability::stable);
}

}  // namespace

TEST_CASE("stiff orbits are found from the history") {
  check_stable(solved(oregonator), oregonator_period, 1e-8);
  check_stable(solved("x' = y\ny' = 1000*(1 - x^2)*y - x\nhistory x = 2", {}, {.tolerance = 1e-6}),
               1614.4011258, 1e-6);
}

TEST_CASE("a stiff orbit is reached from its Hopf point, across the canard") {
  System system = system_of(oregonator);
  Start start;
  start.hopf = {0, 1.0};
  check_stable(solved(system, {.tolerance = 1e-6}, start), oregonator_period, 1e-6);
}

TEST_CASE("a time series is a start, whether or not its samples resolve the spike") {
  System system = system_of(oregonator);
  for (const int samples : {1000, 50'000}) {
    const TimeSeries series =
        simulate(system, {.until = 1000, .tolerance = 1e-6, .samples = samples});
    const Start start{
        orbit_in_series(system, Record::from_samples(series.times, series.states)), {}, {}};
    check_stable(solved(system, {.tolerance = 1e-6}, start), oregonator_period, 1e-6);
  }
}

TEST_CASE("a first mesh misses no spike between its points") {
  System system = system_of("x' = -x(t - 1)");
  const auto signal = [](double t) {
    return std::sin(2 * pi * t) + 3 * std::exp(-std::pow((t - 0.3217) / 4e-4, 2));
  };
  Vector times;
  std::vector<Vector> rows(1);
  for (int k = 0; k <= 10'000; ++k) rows[0].push_back(signal(times.emplace_back(k * 1e-4)));
  const PeriodicOrbit orbit =
      fit_orbit(system, Record::from_samples(times, rows), {.end = 1, .period = 1}, 200);
  CHECK(std::abs(orbit.profile.value(0, 0.3217) - signal(0.3217)) < 0.02);
}

TEST_CASE("the end of a fast transient is not taken for an equilibrium") {
  const std::string slow = "x' = 1 + x^2*y - 4*x\ny' = 3*x - x^2*y\nhistory x = 2, y = 1\n";
  check_stable(solved(slow + "z' = 1e9*(x - z)"), 7.15691992, 1e-8);
  CHECK_MENTIONS(
      message_of<NoResult>([] { solved("x' = 1e7*(y - 3*x)\ny' = 1e7*(3*x - y)\nhistory x = 1"); }),
      "settles on an equilibrium (x = 0.25, y = 0.75)");
}

TEST_CASE("barriers are the levels at which a right-hand side vanishes whatever else it reads") {
  const auto levels = [](const std::string& text) {
    System system = system_of(text);
    const View found = system.barriers(0);
    Vector rounded;
    for (const double level : found) rounded.push_back(std::round(level * 1e9) / 1e9);
    std::ranges::sort(rounded);
    return rounded;
  };
  CHECK(levels("y' = -3*y(t - 1) - 3*y*y(t - 1)") == Vector{-1});
  CHECK(levels("y' = -y(t - 1)*(9 - y^2)") == Vector{-3, 3});
  CHECK(levels("y' = y*(1 - y(t - 1))").empty());
  CHECK(levels("y' = 1 - y + heaviside(y(t - 1) - 5)").empty());
}

TEST_CASE("a dip towards a value other than zero keeps its relative accuracy") {
  // 1 + y and 7 - y obey the logistic equation.
  for (const std::string text : {"y' = -3*y(t - 1)*(1 + y)\nhistory y = 0.5",
                                 "y' = 3*(y - 7)*(y(t - 1) - 6)\nhistory y = 6.5"})
    check_stable(solved(text, {}, {.tolerance = 1e-6}), 7.066753838158, 1e-6);
}

TEST_CASE("an orbit with a very long plateau is solved to rounding") {
  // For long delays the period is twice the delay, plus the time of the jumps.
  System system = system_of("plant", {{"tau", 2000}});
  Collocation collocation(system, Path::fast);
  PeriodicOrbit orbit = OrbitSearch(system).next().value().orbit;
  REQUIRE(solve_from_guess(collocation, system, orbit).failure == "");
  REQUIRE(
      solve_adaptively(collocation, system, orbit, {.degree = 8, .local_error = 1e-10}).failure ==
      "");
  CHECK(std::abs(orbit.period - 4000.61781975) < 1e-8);
}

TEST_CASE("a power law with a singular derivative has its multipliers") {
  const Solution solution = solved(turning, {}, {.tolerance = 1e-4});
  check_stable(solution, 6.08953523, 1e-4);
  CHECK(std::abs(solution.orbit.profile.range(0).max - 4.5850026) < 1e-3);
}

TEST_CASE("a branch with a power law passes its fold") {
  const Followed branch =
      branch_of(turning + "\nequilibrium x = 0", 0.12, 0.1, {.accuracy = {.tolerance = 1e-4}});
  CHECK(branch.shortfall == "");
  REQUIRE(branch.events.size() == 2);
  CHECK(branch.events[1].is(EventType::fold));
}

TEST_CASE("a second multiplier at 1 is noted") {
  Spectrum double_one;
  double_one.multipliers = {{.value = 1, .trivial = true}, {.value = 1.001}};
  CHECK_MENTIONS(note_on_further_one(double_one), "lies near 1");
  CHECK(note_on_further_one(solved("logistic").spectrum) == "");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
