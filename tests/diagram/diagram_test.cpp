#include <thread>

#include "diagram/each_once.hpp"
#include "orbitau/orbitau.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::diagram_tests {

TEST_SUITE_BEGIN("diagram");

namespace {

using std::numbers::pi;

/// Cycles of period 2 pi on the circles x^2 + y^2 = s where `growth` vanishes.
Model circling(const std::string& growth, const std::string& more = "") {
  return Model::from_text(core::formatted(
      "param p = 0, q = 0\nlet s = x^2 + y^2, g = {}\nx' = g*x - y\ny' = g*y + x\n{}", growth,
      more));
}

std::vector<Solution> orbits_at(const Diagram& found, double value) {
  std::vector<Solution> all;
  for (const OrbitBranch& branch : found.orbits) {
    for (const BranchPoint& point : branch.points) {
      if (point.value == value) all.push_back(point.solution);
    }
  }
  return all;
}

/// Fixed sizes keep these tests quick.
DiagramOptions over(double min, double max, std::vector<double> at = {}) {
  return {.x = {"p", min, max, std::move(at)},
          .solve = {.intervals = 8, .degree = 6},
          .max_step = (max - min) / 6};
}

}  // namespace

TEST_CASE("seeds are dropped as one thread would drop them, whichever ends first") {
  // Seed k covers its multiples. The early seeds are the slow ones.
  for (const int threads : {1, 4}) {
    std::vector<int> kept;
    core::follow_each_once(
        20, threads, "numbers",
        [](int k) {
          std::this_thread::sleep_for(std::chrono::milliseconds(k < 2 ? 10 : 0));
          return k + 2;
        },
        [&](int /*seed*/, int number) { kept.push_back(number); },
        [&](int k) { return (k + 2) % kept.back() == 0; });
    CHECK(kept == std::vector{2, 3, 5, 7, 11, 13, 17, 19});
  }
}

TEST_CASE("a branch between two Hopf points comes once, with any number of threads") {
  const Model model = circling("p*(1 - p) - s", "history x = 0.1").with("p", 0.3);
  DiagramOptions options = over(-0.5, 1.5, {0.5});
  options.threads = 1;
  const Diagram found = diagram(model, options);
  CHECK(found.shortfall == "");
  REQUIRE(found.equilibria.size() == 1);
  REQUIRE(found.orbits.size() == 1);
  CHECK(found.orbits[0].parent == 0);
  CHECK(found.orbits[0].ends[1].stop == Stop::hopf);
  CHECK(orbits_at(found, 0.5).at(0).orbit.max("x") == doctest::Approx(0.5));
  options.threads = 3;
  CHECK(to_json(diagram(model, options)) == to_json(found));
}

TEST_CASE("both sides of a pitchfork and its trunk come once, wherever the simulation lands") {
  const Model model = circling("1 - s", "z' = (p*s - 0.5)*z - z^3\nhistory x = 1, z = 0.3");
  for (const double start : {0.1, 1.0}) {
    const Diagram found = diagram(model.with("p", start), over(0, 1.2, {0.75}));
    CHECK(found.shortfall == "");
    std::vector<double> heights;
    for (const Solution& solution : orbits_at(found, 0.75))
      heights.push_back(solution.orbit.max("z"));
    std::ranges::sort(heights);
    REQUIRE(heights.size() == 3);
    for (int k = 0; k < 3; ++k) CHECK(heights[k] == doctest::Approx(0.5 * (k - 1)));
  }
}

TEST_CASE("a doubled branch and its parent come once, wherever the simulation lands") {
  // u + iv = a exp(it/2) has a' = (p - 1/2) a - a^3.
  const Model model = circling("1 - s",
                               "let h = p*s - 1 - u^2 - v^2\nu' = h*u - v/2 + (u*x + v*y)/2\n"
                               "v' = h*v + u/2 + (u*y - v*x)/2\nhistory x = 1, u = 0.3");
  for (const double start : {0.1, 1.0}) {
    std::vector<Solution> orbits =
        orbits_at(diagram(model.with("p", start), over(0, 1.2, {0.75})), 0.75);
    std::ranges::sort(orbits, {}, [](const Solution& each) { return each.orbit.period(); });
    REQUIRE(orbits.size() == 2);
    CHECK(orbits[0].spectrum.unstable == 1);
    CHECK(orbits[1].orbit.period() == doctest::Approx(4 * pi));
    CHECK(orbits[1].orbit.max("u") == doctest::Approx(0.5));
  }
  DiagramOptions options = over(0, 1.2);
  options.switches = 0;
  CHECK_MENTIONS(to_text(diagram(model, options)), "no branch from the period doubling at p = 0.5");
}

TEST_CASE("an isola that a simulation finds is closed") {
  const Diagram found =
      diagram(circling("0.25 - p^2 - (s - 1)^2", "history x = 1.2"), over(-1, 1, {0.3}));
  REQUIRE(found.orbits.size() == 1);
  CHECK(found.orbits[0].ends[0].stop == Stop::closed);
  CHECK(orbits_at(found, 0.3).size() == 2);
}

TEST_CASE("a branch that stalls costs no other") {
  // The orbits from p = 1 meet the edge of the root's domain at p = 1.5.
  const Diagram found = diagram(circling("abs(p) - 1 - s + 1e-9*sqrt(2 - p - s)"), over(-2, 1.9));
  REQUIRE(found.orbits.size() == 2);
  CHECK(orbits_at(found, -2).at(0).orbit.max("x") == doctest::Approx(1));
  CHECK(found.orbits[1].ends[1].stop == Stop::stalled);
  CHECK_MENTIONS(found.shortfall, "branch 2: ");
}

TEST_CASE("a curve through two events comes once, and is drawn") {
  DiagramOptions options = over(-2, 2);
  options.y = {"q", -2, 2};
  options.only = {EventType::hopf};
  const Diagram found = diagram(circling("1 - p^2 - q^2 - s"), options);
  REQUIRE(found.curves.size() == 1);
  CHECK(found.curves[0].ends[0].stop == Stop::closed);
  for (const CurvePoint& point : found.curves[0].points)
    CHECK(std::hypot(point.x, point.y) == doctest::Approx(1));
  CHECK(to_csv(found).starts_with(
      "curve,kind,type,p,q,period,unstable,event,min_x,max_x,min_y,max_y\n0,equilibrium,hopf,"));
  const core::test::Scratch scratch;
  plot(found, scratch.path("plane.svg"));
  CHECK_MENTIONS(core::read_file(scratch.path("plane.svg"), 1 << 20), "bounds stability");
}

TEST_CASE("mirror images share a curve, and curves that only cross there do not") {
  // The equilibria z = +-sqrt(p + 1) have a Hopf point where the growth vanishes.
  const auto curves = [](const char* growth) {
    DiagramOptions options = over(-2, 1);
    options.y = {"q", -0.5, 0.5};
    options.only = {EventType::hopf};
    return diagram(circling(growth, "z' = z*(p + 1 - z^2)\nequilibrium z = 1"), options)
        .curves.size();
  };
  CHECK(curves("z^2 - 1 + q - s") == 1);
  CHECK(curves("z^2 - 1 + q*z - s") == 2);
}

TEST_CASE("the two sides of a thin tongue are two curves") {
  DiagramOptions options{.x = {"p", 0, 0.6}, .y = {{"q", 0, 0.2, {0.1}}}};
  const Diagram found = diagram(
      Model::from_text("param p = 0.1, q = 2e-3\nperiod 2*pi\nx' = v\nv' = -(p + q*cos(t))*x"),
      options);
  // To second order, Mathieu's first tongue has the edges 1/4 +- q/2 - q^2/8.
  std::vector<double> edges;
  for (const Curve& curve : found.curves) {
    for (const CurvePoint& point : curve.points) {
      if (point.y == 0.1 && curve.type == EventType::period_doubling) edges.push_back(point.x);
    }
  }
  std::ranges::sort(edges);
  REQUIRE(edges.size() == 2);
  CHECK(std::abs(edges[0] - 0.19875) < 1e-4);
  CHECK(std::abs(edges[1] - 0.29875) < 1e-4);
}

TEST_SUITE_END();

}  // namespace orbitau::diagram_tests
