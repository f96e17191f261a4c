#include <random>

#include "orbitau/orbitau.hpp"
#include "support.hpp"
#include "support/format.hpp"

namespace orbitau::conserved_test {
namespace {

using core::Complex;
using core::formatted;
using core::test::lambert;
using core::test::message_of;
using std::numbers::pi;

const char* const pendulum =
    "param E = 3, c = 0\nangle x\nx'' = -sin(x) - c*x'\nconserved x'^2/2 - cos(x) = E\n"
    "history x' = 2";

double pendulum_period(double energy) {
  const double modulus = std::sqrt((energy + 1) / 2);
  return energy < 1 ? 4 * std::comp_ellint_1(modulus)
                    : 2 / modulus * std::comp_ellint_1(1 / modulus);
}

const char* const outbreak =
    "param b = 3, N = 1\nS' = I(t - 6) - b*S*I\nI' = b*S*I - I\nhistory S = 0.4, I = 0.1\n";

std::vector<Complex> nontrivial(const Spectrum& spectrum) {
  std::vector<Complex> values;
  for (const Multiplier& each : spectrum.multipliers) {
    if (!each.trivial) values.push_back(each.value);
  }
  return values;
}

}  // namespace

TEST_SUITE_BEGIN("conserved");

TEST_CASE("the level chooses the orbit, wherever the history lies") {
  for (const double energy : {-0.9, 0.5, 1.2, 6.0}) {
    const Solution solution = solve(Model::from_text(pendulum).with("E", energy));
    CHECK(solution.orbit.period() == doctest::Approx(pendulum_period(energy)).epsilon(1e-9));
    CHECK(solution.orbit.advance().at(0).second == doctest::Approx(energy > 1 ? 2 * pi : 0));
    CHECK(nontrivial(solution.spectrum).empty());
    CHECK(solution.spectrum.stability == Stability::stable);
  }
}

TEST_CASE("a diagram in the energy has the swings from the center, and the rotations") {
  const Diagram found = diagram(Model::from_text(pendulum), {.x = {"E", -1, 3}, .max_period = 10});
  CHECK(found.shortfall.empty());
  REQUIRE(found.orbits.size() == 2);
  CHECK(found.orbits[0].ends[0].stop == Stop::hopf);
  for (const OrbitBranch& branch : found.orbits) {
    for (const auto& [energy, solution] : branch.points)
      CHECK(solution.orbit.period() == doctest::Approx(pendulum_period(energy)).epsilon(1e-6));
  }
}

TEST_CASE("a linear oscillator has a family too") {
  const Diagram found = diagram(
      Model::from_text("param E = 1\nx'' + 4*x = 0\nconserved x'^2 + 4*x^2 = E\nhistory x = 1"),
      {.x = {"E", 0, 2}});
  CHECK(found.shortfall.empty());
  REQUIRE(found.orbits.size() == 1);
  for (const auto& [energy, solution] : found.orbits[0].points)
    CHECK(solution.orbit.max("x") == doctest::Approx(std::sqrt(energy) / 2));
}

TEST_CASE("an ellipse turns in a central force, and shrinks into the circle") {
  // With L^2 + 2 c = 2, the circle has the radius 2 and the energy -1/4.
  const Model model = Model::from_text(
      "param E = -0.2\nangle p\nr'' = r*w^2 - 1/r^2 + 1/r^3\np' = w\nw' = -2*r'*w/r\n"
      "conserved r'^2/2 + r^2*w^2/2 - 1/r + 0.5/r^2 = E\nconserved r^2*w = 1\n"
      "history r = 2.5, w = 0.2");
  const Branch branch = continue_branch(model, {.vary = "E", .to = -0.3});
  CHECK(branch.stop == Stop::hopf);
  CHECK(branch.points.back().value == doctest::Approx(-0.25).epsilon(1e-13));
  for (const auto& [energy, solution] : branch.points) {
    CHECK(solution.orbit.period() == doctest::Approx(2 * pi / std::pow(-2 * energy, 1.5)));
    CHECK(solution.orbit.advance().at(0).second == doctest::Approx(2 * pi / std::sqrt(2.0)));
  }
  CHECK(equilibrium(model).state.at(0).second == doctest::Approx(2));
}

TEST_CASE("an epidemic has the multipliers of its reduced equation, in each form") {
  const Solution reduced = solve(
      Model::from_text("I' = 3*(1 - I - integral(I(t - s), s, 0, 6))*I - I\nhistory I = 0.1"));
  for (const char* laws : {"conserved S + I + integral(I(t - s), s, 0, 6) = N",
                           "R = integral(I(t - s), s, 0, 6)\nconserved S + I + R = N",
                           "R' = I - I(t - 6)\nconserved S + I + R = N\nconserved R - integral(I(t "
                           "- s), s, 0, 6) = 0"}) {
    const Solution solution = solve(Model::from_text(std::string(outbreak) + laws));
    CHECK(solution.orbit.period() == doctest::Approx(reduced.orbit.period()).epsilon(1e-8));
    for (int k = 0; k < 3; ++k)
      CHECK(std::abs(nontrivial(solution.spectrum).at(k) - nontrivial(reduced.spectrum)[k]) < 2e-8);
  }
}

TEST_CASE("the disease-free state has one root, which crosses at the threshold") {
  const Model model =
      Model::from_text(std::string(outbreak) + "conserved S + I + integral(I(t - s), s, 0, 6) = N");
  const Diagram found = diagram(model, {.x = {"N", 0.1, 0.6}, .orbits = false});
  CHECK(found.shortfall.empty());
  REQUIRE(found.equilibria.size() == 2);
  REQUIRE(found.equilibria[0].events.size() == 1);
  CHECK(found.equilibria[0].events[0].point.value == doctest::Approx(1.0 / 3));
  for (const auto& [population, free] : found.equilibria[1].points) {
    if (std::abs(3 * population - 1) < 1e-9) continue;  // the branch point itself
    REQUIRE(free.roots.size() == 2);
    CHECK(std::abs(free.roots[0].value + free.roots[1].value - (3 * population - 1)) < 1e-12);
  }
}

TEST_CASE("taking a quantity out adds no multipliers") {
  // The circle has exp(-2 T) alone. The integral's long history gives only zeros.
  std::mt19937 random(2);
  for (int trial = 0; trial < 3; ++trial) {
    const double lag = 1 + 0.37 * static_cast<double>(random() % 12);
    const Solution solution =
        solve(Model::from_text(formatted(
                  "let q = sinh(v) - 0.7*integral(x(t - s)^2, s, 0, {0})\n"
                  "let g = 1 + 0.3*q - x^2 - y^2\nx' = g*x - (2 + q)*y\ny' = g*y + (2 + q)*x\n"
                  "v' = 0.7*(x^2 - x(t - {0})^2)/cosh(v)\nconserved q = 0\nhistory x = 1, v = 1",
                  lag)),
              {.count = 2});
    CHECK(solution.shortfall.empty());
    CHECK(std::abs(nontrivial(solution.spectrum).at(0) - std::exp(-2 * pi)) < 1e-8);
  }
}

TEST_CASE("a quantity may read a position a delay ago") {
  // On its level, x' = -0.5 x - 0.4 x(t - 1). The history makes x the larger state.
  const char* const text =
      "x'' = -0.5*x' - 0.4*x'(t - 1)\nconserved x' + 0.5*x + 0.4*x(t - 1) = 90\n"
      "history x = 99, x' = 0.01\n";
  const Complex root = lambert(-0.4 * std::exp(0.5), 0) - 0.5;
  const Equilibrium rest = equilibrium(Model::from_text(text));
  CHECK(rest.shortfall.empty());
  CHECK(rest.state.at(0).second == doctest::Approx(100));
  CHECK(std::abs(rest.roots.at(1).value - root) < 1e-12);
  const Solution constant = solve(Model::from_text(std::string(text) + "period 0.7"));
  CHECK(std::abs(nontrivial(constant.spectrum).at(0) - std::exp(0.7 * root)) < 1e-8);
}

TEST_CASE("a quantity that drifts is refused, with its drift") {
  const Model model = Model::from_text(pendulum);
  CHECK_MENTIONS(message_of<InputError>([&] { solve(model.with("c", 1e-7)); }), "its drift is -");
  CHECK_MENTIONS(message_of<InputError>([&] { continue_branch(model, {.vary = "c", .to = 1}); }),
                 "not conserved");
  CHECK_MENTIONS(message_of<InputError>([] {
                   solve(Model::from_text(std::string(outbreak) + "conserved S + I = 1"));
                 }),
                 "not conserved");
  CHECK_MENTIONS(message_of<InputError>([] {
                   solve(Model::from_text(
                       "x' = y\ny' = -x\nconserved x^2 + y^2 = 1\nconserved exp(x^2 + y^2) = 3"));
                 }),
                 "follows from the other");
  CHECK_MENTIONS(message_of<NumericalError>([&] { solve(model.with("E", -2)); }),
                 "no shift of it reaches the level");
}

TEST_CASE("the lines for undeclared laws have the history's levels, and then work") {
  std::string text = std::string(outbreak) + "R' = I - I(t - 6)\nhistory R = 0.6\n";
  const std::vector<std::string> lines = describe(Model::from_text(text)).hints;
  REQUIRE(lines.size() == 2);
  CHECK(lines[0].ends_with(" = 1.1"));
  CHECK(lines[1].ends_with(" = 0"));
  text += lines[0] + "\n" + lines[1];
  CHECK(describe(Model::from_text(text)).hints.empty());
  CHECK(equilibrium(Model::from_text(text)).state.at(1).second ==
        doctest::Approx((1.1 - 1.0 / 3) / 7));
  CHECK(describe(Model::from_text("A' = 2*B - 2*A^2\nB' = A^2 - B\nhistory A = 1, B = 2")).hints ==
        std::vector<std::string>{"conserved A + 2*B = 5"});
}

TEST_SUITE_END();

}  // namespace orbitau::conserved_test
