#include "diagram/regions.hpp"
#include "orbitau/orbitau.hpp"
#include "support.hpp"

namespace orbitau::wholeness_tests {

TEST_SUITE_BEGIN("wholeness");

namespace {

/// Cycles of period 2 pi on the circles x^2 + y^2 = s where `growth` vanishes.
Model circles(const std::string& growth, const std::string& more = "") {
  return Model::from_text(core::formatted(
      "param p = 0, q = 0\nlet s = x^2 + y^2, g = {}\nx' = g*x - y\ny' = g*y + x\n{}", growth,
      more));
}

/// The first state of the stable equilibria at a marked value, ascending.
std::vector<double> stable_levels(const Diagram& found, double value) {
  std::vector<double> levels;
  for (const EquilibriumBranch& branch : found.equilibria) {
    for (const auto& point : branch.points) {
      if (point.value == value && point.equilibrium.stability == Stability::stable)
        levels.push_back(point.equilibrium.state[0].second);
    }
  }
  std::ranges::sort(levels);
  return levels;
}

int orbit_events(const Diagram& found, EventType type) {
  int number = 0;
  for (const OrbitBranch& branch : found.orbits)
    number += static_cast<int>(std::ranges::count(branch.events, type, &Event::type));
  return number;
}

/// The numbers of stable equilibria and orbits in the region that covers a point.
std::pair<int, int> stable_at(const Diagram& found, double x, double y) {
  for (const Region& region : found.regions) {
    for (const auto& [left, right, low, high] : region.cover) {
      if (x >= left && x <= right && y >= low && y <= high)
        return {region.stable_equilibria, region.stable_orbits.value_or(-1)};
    }
  }
  return {-1, -1};
}

}  // namespace

TEST_CASE("a pitchfork has its two arms in any unit and at any offset") {
  for (const auto& [unit, offset] : {std::pair(1.0, 0.0), {1e-9, 0.0}, {1e9, 0.0}, {0.01, 300.0}}) {
    const Diagram found =
        diagram(Model::from_text(core::formatted(
                    "param p = 0\nlet u = (x - {1})/{0}\nx' = {0}*(p*u - u^3)\nhistory x = {1}",
                    unit, offset)),
                {.x = {"p", -1, 1, {0.25}}});
    const std::vector<double> levels = stable_levels(found, 0.25);
    REQUIRE(levels.size() == 2);
    CHECK((levels[0] - offset) / unit == doctest::Approx(-0.5));
    CHECK((levels[1] - offset) / unit == doctest::Approx(0.5));
    for (const EquilibriumBranch& branch : found.equilibria) {
      for (const auto& event : branch.events) CHECK(event.type == EventType::branch_point);
    }
  }
}

TEST_CASE("equilibria that no branch joins are found, but not without effort") {
  const Model model = Model::from_text("param p = 0\nx' = 0.1*p + x - x^3\nhistory x = 1");
  CHECK(stable_levels(diagram(model, {.x = {"p", -1, 1, {0}}}), 0).size() == 2);
  CHECK(stable_levels(diagram(model, {.x = {"p", -1, 1, {0}}, .effort = 0}), 0).size() == 1);
}

TEST_CASE("a state that vanishes by symmetry alone stalls nothing") {
  // Beyond k = 1, the six stable equilibria are the permutations of (a, -a, 0).
  const Diagram found = diagram(
      Model::from_text("param k = 1\nlet f(u) = -k*tanh(u)\na' = f(b) + f(c) - a\n"
                       "b' = f(a) + f(c) - b\nc' = f(a) + f(b) - c\nhistory a = 0.1, b = 0.2"),
      {.x = {"k", 0, 2, {1.1}}, .orbits = false});
  CHECK(found.shortfall == "");
  CHECK(stable_levels(found, 1.1).size() == 6);
}

TEST_CASE("a planar Hopf point has no fold beside it") {
  // The cycle of Rosenzweig and MacArthur's model is unique.
  const Diagram found =
      diagram(Model::from_text("param K = 1\nx' = x*(1 - x/K) - x*y/(1 + x)\n"
                               "y' = x*y/(1 + x) - 0.4*y\nhistory x = 0.5, y = 0.5"),
              {.x = {"K", 0.1, 8}});
  CHECK(found.shortfall == "");
  REQUIRE(found.orbits.size() == 1);
  CHECK(found.orbits[0].events.size() == 1);
}

TEST_CASE("orbits that shrink into a fold of equilibria have come to an end") {
  // With a = b, Roessler's equilibria meet at c = 2 a, where they also have a pair on the axis.
  const Diagram found = diagram(
      Model::from_text(
          "param c = 1\nx' = -y - z\ny' = x + 0.2*y\nz' = 0.2 + z*(x - c)\nhistory x = 1, y = 1"),
      {.x = {"c", 0, 2}});
  CHECK(found.shortfall == "");
  REQUIRE(!found.orbits.empty());
  CHECK(found.orbits[0].points.front().value == doctest::Approx(0.4));
}

TEST_CASE("simulations across the range find an isola that the model's own value misses") {
  const Model model = circles("0.01 - (p - 0.5)^2 - 0.1*(s - 1)^2", "history x = 1.2");
  const Diagram found = diagram(model, {.x = {"p", -1, 1}});
  REQUIRE(found.orbits.size() == 1);
  CHECK(found.orbits[0].ends[0].stop == Stop::closed);
  CHECK(orbit_events(found, EventType::fold) == 2);
}

TEST_CASE("a branch that runs out of work keeps its points, the same on any number of threads") {
  const Model model = Model::bundled("mackey-glass");
  DiagramOptions options{.x = {"tau", 0.1, 2}, .threads = 1, .effort = 3e-3};
  const Diagram found = diagram(model, options);
  CHECK_MENTIONS(found.shortfall, "--effort");
  REQUIRE(!found.orbits.empty());
  CHECK(found.orbits[0].points.size() > 2);
  CHECK(found.orbits[0].ends[1].stop == Stop::max_points);
  options.threads = 3;
  CHECK(to_json(diagram(model, options)) == to_json(found));
}

TEST_CASE("an island off the first line is found, whichever axis comes first") {
  const Model model = circles("0.09 - (p - 0.45)^2 - (q - 0.5)^2 - s");
  for (const bool swapped : {false, true}) {
    const ParameterRange p{"p", -1, 1};
    const ParameterRange q{"q", -1, 1};
    const Diagram found = diagram(model, {.x = swapped ? q : p, .y = swapped ? p : q});
    CHECK(found.shortfall == "");
    REQUIRE(found.curves.size() == 1);
    CHECK(found.curves[0].ends[0].stop == Stop::closed);
    CHECK(found.regions.size() == 2);
    CHECK(stable_at(found, 0.5, 0.5) == std::pair(0, 1));
    CHECK(stable_at(found, -0.5, 0.5) == std::pair(1, 0));
  }
}

TEST_CASE(
    "a Bautin point gets its folds of orbits, and the wedge between them its two attractors") {
  const Diagram found = diagram(circles("p + q*s - s^2").with("q", -0.5),
                                {.x = {"p", -0.5, 0.5}, .y = {{"q", -1, 1}}});
  CHECK(found.shortfall == "");
  REQUIRE(found.curves.size() == 2);
  for (const CurvePoint& point : found.curves[1].points)
    CHECK(std::abs(point.x + point.y * point.y / 4) < 1e-6);
  CHECK(stable_at(found, -0.1, 0.9) == std::pair(1, 1));
  CHECK(stable_at(found, -0.3, 0) == std::pair(1, 0));
  CHECK(stable_at(found, 0.3, 0) == std::pair(0, 1));
}

TEST_CASE("a curve passes a cusp that lies exactly on a marked line") {
  const Diagram found = diagram(Model::from_text("param p = 0, q = 1\nx' = p + q*x - x^3"),
                                {.x = {"p", -1, 1}, .y = {{"q", -1, 1.5}}, .orbits = false});
  CHECK(found.shortfall == "");
  REQUIRE(found.curves.size() == 1);
  REQUIRE(found.curves[0].events.size() == 1);
  CHECK(std::abs(found.curves[0].events[0].point.y) < 1e-7);
  CHECK(stable_at(found, 0, 1) == std::pair(2, -1));
}

TEST_CASE("the end of a stability boundary is enclosed, though its orbit has not been kept") {
  // Without forks, no second curve is known where the first doubling ceases to bound stability.
  const Diagram found =
      diagram(Model::bundled("mackey-glass"),
              {.x = {"tau", 1.2, 1.5}, .y = {{"n", 10, 16}}, .switches = 0, .keep_orbits = false});
  CHECK(std::ranges::count(found.curves, EventType::fold, &Curve::type) > 0);
}

TEST_CASE("samples that differ within one region show a missing boundary") {
  const core::ParameterRange x{.parameter = 0, .within = {0, 1}};
  const core::ParameterRange y{.parameter = 1, .within = {0, 1}};
  const core::Branch wall{.kind = {}, .points = {{{0.5, 0}}, {{0.5, 1}}}};
  const std::array walls{&wall};
  core::RegionMap map(x, y, walls);
  CHECK(map.unsampled_parts() == 2);
  map.add({0.2, 0.5, 1, 0});
  CHECK(map.levels_through_unsampled().size() == 1);
  map.add({0.8, 0.2, 0, 1});
  CHECK(map.unsampled_parts() == 0);
  CHECK(!map.disagreement());
  map.add({0.8, 0.8, 0, 2});
  CHECK(map.disagreement());
  REQUIRE(map.suspects().size() == 1);
  CHECK(map.suspects()[0].y == 0.2);
}

TEST_SUITE_END();

}  // namespace orbitau::wholeness_tests
