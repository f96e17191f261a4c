#include <random>

#include "orbitau/orbitau.hpp"
#include "support.hpp"
#include "support/format.hpp"

namespace orbitau::angles_test {
namespace {

using core::Complex;
using core::formatted;
using core::test::lambert;
using core::test::message_of;
using std::numbers::pi;

/// Its period is 2 pi / sqrt(w^2 - k^2).
const char* const adler = "param w = 1.5, k = 1\nangle x\nx' = w - k*sin(x)";

/// The angle a is a steady rotation at the rate 2, plus a multiple of the wave (cos t, sin t).
const char* const shaken_rotation =
    "param k = 0.5\nlet g = 1 - x^2 - y^2\nlet b = a - 0.7*x\nangle a\n"
    "x' = g*x - y\ny' = g*y + x\na' = 2 + k*sin(b(t - 3) - b + 6) + 0.7*(g*x - y)\nhistory x = 1, "
    "a = 2*t";

double miss_among(const Spectrum& spectrum, Complex value) {
  double least = core::infinity;
  for (const Multiplier& each : spectrum.multipliers)
    least = std::min(least, std::abs(each.value - value));
  return least;
}

long trivial_count(const Spectrum& spectrum) {
  return std::ranges::count(spectrum.multipliers, true, &Multiplier::trivial);
}

}  // namespace

TEST_SUITE_BEGIN("angles");

TEST_CASE("an angle gains whole turns, in either sense") {
  for (const double w : {1.5, -1.1}) {
    for (const int turns : {1, 3}) {
      const Solution solution =
          solve(Model::from_text(formatted("angle x\nx' = {0}*({1} - sin(x/{0}))", turns, w)));
      CHECK(std::abs(solution.orbit.period() - 2 * pi / std::sqrt(w * w - 1)) <=
            solution.period_error.value());
      const double advance = std::copysign(2 * pi * turns, w);
      CHECK(solution.orbit.advance().at(0).second == doctest::Approx(advance).epsilon(1e-14));
      CHECK(solution.orbit.value("x", 0.3 - 2 * solution.orbit.period()) ==
            doctest::Approx(solution.orbit.value("x", 0.3) - 2 * advance));
    }
  }
}

TEST_CASE("a branch may start where the angle turns evenly") {
  const Branch branch =
      continue_branch(Model::from_text(adler).with("k", 0), {.vary = "k", .to = 1.2});
  CHECK(branch.stop == Stop::reached);
  CHECK(branch.events.empty());
  for (const auto& [k, solution] : branch.points)
    CHECK(solution.orbit.period() == doctest::Approx(2 * pi / std::sqrt(2.25 - k * k)));
}

TEST_CASE("a forced angle locks at any ratio, with the multipliers of its deviation") {
  std::mt19937 random(1);
  for (const auto& [turns, cycles] : {std::pair{1, 1}, {-2, 1}, {1, 2}, {-2, 3}}) {
    const double gain = 0.6 + 0.1 * static_cast<double>(random() % 6);
    const Solution solution = solve(Model::from_text(
        formatted("period 2\nangle x\nlet u = {1}*(x - 0.4*sin(pi*t)) - ({0})*pi*t\n"
                  "x' = ({0})*pi/{1} + 0.4*pi*cos(pi*t) - {2}*sin(u(t - 1))/{1}\n"
                  "history x = ({0})*pi*t/{1} + 0.4*sin(pi*t) + 0.1",
                  turns, cycles, gain)));
    CHECK(solution.orbit.period() == 2 * cycles);
    CHECK(solution.orbit.advance().at(0).second == doctest::Approx(2 * pi * turns));
    CHECK(trivial_count(solution.spectrum) == 0);
    CHECK(miss_among(solution.spectrum, std::exp(2.0 * cycles * lambert(-gain, 0))) < 1e-8);
  }
}

TEST_CASE("a free advance is found, and its multiplier has no part in the verdict") {
  for (const bool general : {false, true}) {
    const Solution solution = solve(Model::from_text(shaken_rotation), {.general = general});
    CHECK(solution.orbit.period() == doctest::Approx(2 * pi).epsilon(1e-9));
    CHECK(solution.orbit.advance().at(0).second == doctest::Approx(4 * pi).epsilon(1e-9));
    CHECK(solution.orbit.max("a") == doctest::Approx(0.7));
    CHECK(trivial_count(solution.spectrum) == 2);
    CHECK(solution.spectrum.stability == Stability::stable);
    // The roots of z = k (exp(-3 z) - 1).
    const Complex root = lambert(1.5 * std::exp(1.5), 1) / 3.0 - 0.5;
    CHECK(miss_among(solution.spectrum, std::exp(2 * pi * root)) < 1e-8);
  }
}

TEST_CASE("the polar form of a wave has the roots of its Cartesian multipliers") {
  const Solution wave = solve(Model::from_text(
      "let n = x^2 + y^2\nx' = (1 - n)*x - (2 - n)*y + 0.3*x(t - 2)\n"
      "y' = (1 - n)*y + (2 - n)*x + 0.3*y(t - 2)\nhistory x = cos(t), y = sin(t)"));
  const double period = wave.orbit.period();
  const Equilibrium rotation = equilibrium(
      Model::from_text("angle p\nlet d = p(t - 2) - p\nr' = (1 - r^2)*r + 0.3*r(t - 2)*cos(d)\n"
                       "p' = 2 - r^2 + 0.3*r(t - 2)/r*sin(d)\nequilibrium r = 1, p' = 0.8"),
      {.count = 2});
  CHECK(rotation.rates.at(0).second == doctest::Approx(2 * pi / period).epsilon(1e-8));
  CHECK(rotation.state.at(0).second == doctest::Approx(wave.orbit.max("x")));
  CHECK(std::ranges::count(rotation.roots, true, &CharacteristicRoot::trivial) == 1);
  CHECK(rotation.stability == Stability::stable);
  for (const CharacteristicRoot& root : rotation.roots)
    CHECK(miss_among(wave.spectrum, std::exp(period * root.value)) < 1e-8);
}

TEST_CASE("a delay that is in no loop gives no roots, whichever angle is the pivot") {
  const Equilibrium locked =
      equilibrium(Model::from_text("angle a, b\nb' = 1.6 + sin(a(t - 1) - b)\na' = 1"));
  CHECK(locked.shortfall.empty());
  REQUIRE(locked.roots.size() == 2);
  CHECK(locked.roots[0].trivial);
  CHECK(std::abs(std::abs(locked.roots[1].value) - 0.8) < 1e-13);
}

TEST_CASE("steady rotations fold where their rates do") {
  // w = rate + sin(3 rate) turns where cos(3 rate) = -1/3.
  const Diagram found =
      diagram(Model::from_text("param w = 0\nangle a\na' = w + sin(a(t - 3) - a)"),
              {.x = {"w", 0, 2}, .orbits = false});
  CHECK(found.shortfall.empty());
  int folds = 0;
  for (const EquilibriumBranch& branch : found.equilibria) {
    for (const auto& [w, rotation] : branch.points) {
      const double rate = rotation.rates.at(0).second;
      CHECK(std::abs(rate + std::sin(3 * rate) - w) < 1e-9);
    }
    for (const EquilibriumEvent& event : branch.events) {
      CHECK(event.type == EventType::fold);
      CHECK(std::cos(3 * event.point.equilibrium.rates.at(0).second) == doctest::Approx(-1.0 / 3));
      ++folds;
    }
  }
  CHECK(folds == 2);
}

TEST_CASE("a radius of zero is no steady rotation") {
  const Model model = Model::from_text(
      "angle p\nr' = -r - r^3 + 0.3*r(t - 1)*cos(p(t - 1) - p)\n"
      "p' = 1 + 0.3*r(t - 1)/r*sin(p(t - 1) - p)\nhistory r = 1");
  CHECK_THROWS_AS(equilibrium(model), NumericalError);
}

TEST_CASE("a rotating wave ends where its radius shrinks to zero") {
  // r^2 = m + 0.1 cos(rate), and the rate is 0.
  const Diagram found = diagram(
      Model::from_text("param m = 1\nangle p\nlet d = p(t - 1) - p\nhistory r = 1\n"
                       "r' = (m - r^2)*r + 0.1*r(t - 1)*cos(d)\np' = 0.1*r(t - 1)/r*sin(d)"),
      {.x = {"m", -1, 1.5}, .orbits = false});
  CHECK(found.shortfall.empty());
  REQUIRE(found.equilibria.size() == 1);
  CHECK(found.equilibria[0].events.empty());
  CHECK(found.equilibria[0].ends[0].stop == Stop::joined);
  CHECK(std::abs(found.equilibria[0].points.front().value + 0.1) < 1e-6);
}

TEST_CASE("a negative radius does not repeat a branch") {
  const Diagram found =
      diagram(Model::from_text("param k = 0.3\nangle p\nlet d = p(t - 3) - p\nhistory r = 1\n"
                               "r' = (1 - r^2)*r + k*r(t - 3)*cos(d)\n"
                               "p' = 2 - 3*r^2 + k*r(t - 3)/r*sin(d)"),
              {.x = {"k", 0, 0.8}, .solve = {.tolerance = 1e-6, .count = 1}, .orbits = false});
  CHECK(found.shortfall.empty());
  REQUIRE(!found.equilibria.empty());
  for (const EquilibriumBranch& branch : found.equilibria) {
    const auto& [k, wave] = branch.points.back();
    const double rate = wave.rates.at(0).second;
    CHECK(wave.state.at(0).second == doctest::Approx(std::sqrt(1 + k * std::cos(3 * rate))));
  }
}

TEST_CASE("a modulated rotation is born at a Hopf point of the steady one") {
  // The rate follows x, which has the Hopf point of the logistic equation and the mean 1.
  const Branch branch = continue_branch(
      Model::from_text("param r = 1\nangle a\nx' = r*x*(1 - x(t - 1))\na' = 3*x\nhistory x = 0.9"),
      {.vary = "r", .to = 2.3, .solve = {.tolerance = 1e-6, .from_hopf = {{"r", 1.5}}}});
  REQUIRE(branch.events.size() == 1);
  CHECK(branch.events[0].point.value == doctest::Approx(pi / 2).epsilon(1e-12));
  CHECK(branch.events[0].criticality == "supercritical");
  for (const auto& [r, solution] : branch.points)
    CHECK(solution.orbit.advance().at(0).second == doctest::Approx(3 * solution.orbit.period()));
  CHECK(branch.points.back().solution.orbit.period() ==
        doctest::Approx(core::test::known_value::logistic_period));
}

TEST_CASE("an orbit keeps its advance in a file, in a pack and in samples") {
  const Model model = Model::from_text(shaken_rotation);
  const Orbit orbit = solve(model).orbit;
  std::vector<double> times(200);
  for (int k = 0; k < core::count(times); ++k) times[k] = 0.1 * k;
  const std::vector<std::vector<double>> growing = orbit.at(times).values;
  std::vector<std::vector<double>> wrapped = growing;
  for (double& angle : wrapped[2]) angle = std::remainder(angle, 2 * pi);
  for (const Orbit& copy :
       {Orbit::from_json(model, orbit.to_json()), Orbit::unpack(model, orbit.pack()),
        Orbit::from_samples(model, times, growing), Orbit::from_samples(model, times, wrapped)}) {
    CHECK(copy.advance().at(0).second == doctest::Approx(4 * pi).epsilon(1e-3));
    CHECK(solve(model, {.from = copy}).orbit.advance().at(0).second == doctest::Approx(4 * pi));
  }
}

TEST_CASE("an angle that is not declared is named, and one that is none is refused") {
  CHECK_MENTIONS(message_of<NumericalError>(
                     [] { equilibrium(Model::from_text("x'' = 1.2 - 0.5*x' - sin(x)")); }),
                 "\n    angle x");
  CHECK_MENTIONS(
      message_of<InputError>([] { solve(Model::from_text("angle x\nx' = 2 - sin(x) - x/9")); }),
      "x is no angle");
  CHECK_MENTIONS(message_of<InputError>([] { Model::from_text("angle x, x\nx' = 1"); }),
                 "already is an angle");
}

TEST_CASE("the keywords are still names") {
  for (const char* text :
       {"param angle = 2.3, conserved = 1\ny' = angle*y*(1 - y(t - conserved))\nhistory y = 0.5",
        "angle' = 2.3*angle*(1 - angle(t - 1))\nhistory angle = 0.5",
        "param conserved = 2\nconserved*y' = 4.6*y*(1 - y(t - 1))\nhistory y = 0.5"}) {
    CHECK(solve(Model::from_text(text)).orbit.period() ==
          doctest::Approx(core::test::known_value::logistic_period).epsilon(1e-8));
  }
}

TEST_SUITE_END();

}  // namespace orbitau::angles_test
