#include "analysis/compare.hpp"
#include "io/orbit_file.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("floquet");

namespace {

Solution on_plant_orbit(const std::string& model, const OperatorChoice& choice) {
  System system = system_of(model);
  return discretize(system, read_orbit(system.model(), data_file("plant-biftool.json")).orbit,
                    choice);
}

}  // namespace

TEST_CASE(
    "both methods give exp(period * root) for constant coefficients, at any ratio of delay to "
    "period") {
  for (const double period : {2.5, 1.0, 0.7, 0.23}) {
    System system = system_of("param T = 1\nperiod T\nx' = -2*x(t - 1)", {{"T", period}});
    for (const OperatorChoice& choice :
         {OperatorChoice{.mesh = OperatorChoice::MeshKind::uniform, .pieces = 5, .degree = 14},
          OperatorChoice{.method = Method::single, .degree = 40}}) {
      const Solution solution = discretize(system, zero_orbit(system, 1), choice);
      for (const int index : {0, 1})
        CHECK(miss(solution.spectrum, std::exp(period * lambert(-2, index))) < 1e-11);
      CHECK(solution.verdict.unstable == 2);
    }
  }
}

TEST_CASE("an ordinary equation has one multiplier for each state, and obeys Liouville's formula") {
  const Spectrum spectrum =
      linear_spectrum("period 2*pi\nx' = v\nv' = -0.2*v - (1 + cos(t))*x", 6, 12);
  REQUIRE(spectrum.multipliers.size() == 2);
  CHECK(std::abs(spectrum.multipliers[0].value * spectrum.multipliers[1].value -
                 std::exp(-0.4 * pi)) < 1e-12);
}

TEST_CASE("the tent equation is spectral with its kink in the mesh, and of order 2 without") {
  CHECK(miss(linear_spectrum("tent", 0, 16), known_value::tent_multiplier) < 1e-13);
  CHECK(std::abs(order_of(
                     [](int degree) {
                       return miss(linear_spectrum("tent", 1, degree),
                                   known_value::tent_multiplier);
                     },
                     16) -
                 2) < 0.2);
}

TEST_CASE("one polynomial fails on Plant's orbit, and its own mesh does not") {
  const Solution single = on_plant_orbit("plant", {.method = Method::single, .degree = 150});
  const Solution piecewise = on_plant_orbit("plant", {});
  CHECK(single.discretization.nodes() == piecewise.discretization.nodes());
  CHECK(single.spectrum.trivial_error > 1e-2);
  CHECK(single.verdict.stability == Stability::undecided);
  CHECK(piecewise.spectrum.trivial_error < 1e-4);
  CHECK(piecewise.verdict.stability == Stability::stable);
}

TEST_CASE("an oscillating eigenfunction needs a refinement, not a uniform mesh") {
  const auto on = [](OperatorChoice::MeshKind mesh, int pieces) {
    return on_plant_orbit("plant", {.mesh = mesh, .pieces = pieces, .count = 20}).spectrum;
  };
  const Spectrum refined = on(OperatorChoice::MeshKind::refined, 128);
  CHECK(miss(on(OperatorChoice::MeshKind::orbit, 0), known_value::plant_oscillating) > 1e-3);
  CHECK(miss(refined, known_value::plant_oscillating) < 1e-5);
  CHECK(on(OperatorChoice::MeshKind::uniform, 128).trivial_error > 5 * refined.trivial_error);
}

TEST_CASE("the fast path and the general one agree") {
  const Solution fast = solved("plant", {}, {.intervals = 30, .degree = 5});
  const Solution general =
      solved("plant", {}, {.intervals = 30, .degree = 5, .path = Path::general});
  CHECK(std::abs(fast.orbit.period - general.orbit.period) < 1e-9);
  for (const Multiplier& multiplier : general.spectrum.multipliers)
    CHECK(miss(fast.spectrum, multiplier.value) < 1e-8);
}

TEST_CASE(
    "eigenfunctions repeat times their multiplier, and the trivial one is the orbit's derivative") {
  System system = system_of("mackey-glass");
  const Solution solution = solved(system);
  const std::vector<Eigenfunction> functions = eigenfunctions(system, solution, 4);
  for (int k = 0; k < 4; ++k)
    CHECK(std::abs(functions[k].value(0, 1) -
                   solution.spectrum.multipliers[k].value * functions[k].value(0, 0)) < 1e-8);
  const PiecewisePolynomial motion = solution.orbit.profile.derivative();
  REQUIRE(solution.spectrum.multipliers[0].trivial);
  CHECK(functions[0].real.value(0, 0.4) / functions[0].real.value(0, 0) ==
        doctest::Approx(motion.value(0, 0.4) / motion.value(0, 0)).epsilon(1e-6));
}

TEST_CASE("a multiple multiplier is counted as often as it occurs") {
  std::string text = "period 1\n";
  for (int k = 0; k < 4; ++k) text += formatted("x{0}' = -2*x{0}(t - 1)\n", k);
  CHECK(judge(linear_spectrum(text, 4, 10)).unstable == 8);
}

TEST_CASE("a discretization that has lost the trivial multiplier never says unstable") {
  System system = system_of("logistic", {{"r", 3}});
  const PeriodicOrbit orbit = solved(system, {.intervals = 30, .degree = 6}).orbit;
  double largest = 0;
  for (int degree = 10; degree <= 100; degree += 5) {
    const Solution solution =
        discretize(system, orbit, {.method = Method::single, .degree = degree});
    largest = std::max(largest, std::abs(solution.spectrum.multipliers[0].value));
    CHECK(solution.verdict.unstable == 0);
  }
  CHECK(largest > 1e3);
}

TEST_CASE("the coupled form of Plant's model is neutral, and undecided") {
  const Solution solution = on_plant_orbit("plant-coupled", {.count = Wanted::all});
  CHECK(solution.spectrum.essential_radius == doctest::Approx(1));
  CHECK(solution.spectrum.trivial_error < 1e-4);
  CHECK(nearest(solution.spectrum, known_value::plant_dominant).essential);
  CHECK(solution.verdict.stability == Stability::undecided);
  CHECK_MENTIONS(solution.verdict.reason, "essential spectrum");
}

TEST_CASE("the essential radius is the growth of the difference equation") {
  CHECK(linear_spectrum("period 2\nx = 0.5*x(t - 0.7) + 0.1*integral(x(t - s), s, 0, 1)", 4, 4)
            .essential_radius == doctest::Approx(std::pow(0.5, 2 / 0.7)));
  const double golden = (1 + std::sqrt(5)) / 2;
  CHECK(linear_spectrum("period 1\nx = x(t - 1)/2 + x(t - 2)/4", 2, 4).essential_radius ==
        doctest::Approx(golden / 2));
}

TEST_CASE("compare runs both methods on the same numbers of nodes") {
  System system = system_of("plant");
  const Comparison comparison =
      compare(system, read_orbit(system.model(), data_file("plant-biftool.json")).orbit);
  REQUIRE(comparison.rows.size() == 20);
  CHECK(std::abs(comparison.reference.value().value - known_value::plant_dominant) < 1e-10);
  for (int k = 0; k < 20; k += 2) CHECK(comparison.rows[k].nodes == comparison.rows[k + 1].nodes);
  CHECK(comparison.rows[8].trivial_error > 100 * comparison.rows[9].trivial_error);
  CHECK_MENTIONS(comparison.summary, "eigTMN would need more than 301");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
