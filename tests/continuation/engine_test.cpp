#include <doctest/doctest.h>

#include <functional>

#include "algebra/random.hpp"
#include "continuation/continuation.hpp"
#include "continuation/dense_problem.hpp"

namespace orbitau::core::continuation {

TEST_SUITE_BEGIN("engine");

namespace {

using Field = std::function<double(double x, double p)>;

/// The equilibria of x' = f(x, p), with further growth rates and a further test function.
class ScalarEquilibria final : public DenseProblem {
 public:
  static constexpr int fold = 0;
  static constexpr int branch_point = 1;
  static constexpr int marker = 2;

  ScalarEquilibria(Field f, Field by_x) : f_(std::move(f)), by_x_(std::move(by_x)) {}

  [[nodiscard]] int parameters() const override { return 1; }
  [[nodiscard]] Vector scales(const Point& /*at*/) const override { return {1, 1}; }
  std::string residual(const Point& at, Span values) override {
    values[0] = f_(at.unknowns[0], at.unknowns[1]);
    return at.unknowns[1] > wall ? "beyond the wall" : "";
  }
  void evaluate(Point& point) override {
    const double p = point.unknowns[1];
    const Test slope{by_x_(point.unknowns[0], p), 1e-12};
    const Test turn{point.tangent[1], 1e-9, Zero::crossing};
    point.tests = {turn, branch_point_test(slope, turn), marked(p)};
    point.growth = {slope};
    for (const double rate : rates(p)) point.growth.push_back({rate, 1e-12});
    std::ranges::sort(point.growth, std::greater{}, &Test::value);
  }

  std::function<Test(double)> marked = [](double) { return Test{1}; };
  std::function<Vector(double)> rates = [](double) { return Vector{-2}; };
  double wall = infinity;

 private:
  Field f_, by_x_;
};

struct Traced {
  std::vector<Vector> points;
  std::vector<TestZero> events;
  End end = End::none;
  std::string obstacle;
};

Traced trace(Problem& problem, Vector guess, const Axis& axis, int direction = 1) {
  Point start;
  start.unknowns = std::move(guess);
  REQUIRE(make_start(problem, start, 0, direction).empty());
  problem.assess(start);
  Traced traced;
  traced.points.push_back(start.unknowns);
  Options options;
  options.axes = {axis};
  Continuation run(problem, start, options);
  while (run.advance()) {
    REQUIRE(count(traced.points) < 500);
    traced.points.push_back(run.point().unknowns);
    traced.events.insert(traced.events.end(), run.events().begin(), run.events().end());
  }
  traced.end = run.end();
  traced.obstacle = run.obstacle();
  return traced;
}

void check_found(const Traced& traced, const std::vector<std::pair<int, double>>& expected) {
  REQUIRE(traced.events.size() == expected.size());
  for (int k = 0; k < count(expected); ++k) {
    const TestZero& event = traced.events[k];
    CHECK(event.test == expected[k].first);
    CHECK(std::abs(event.point.unknowns[1] - expected[k].second) <= event.errors[0]);
    CHECK(event.errors[0] < 1e-6);
  }
}

Axis between(double lower, double upper, Vector marks = {}) {
  return {lower, upper, std::move(marks), infinity};
}

ScalarEquilibria stable_line() {
  return {[](double x, double p) { return p - x; }, [](double, double) { return -1.0; }};
}

}  // namespace

TEST_CASE("a circle closes, with two folds and a point at each passage of a mark") {
  ScalarEquilibria circle([](double x, double p) { return x * x + p * p - 1; },
                          [](double x, double) { return 2 * x; });
  const Traced traced = trace(circle, {0.9, 0.1}, between(-2, 2, {0.99999, -0.5}));
  CHECK(traced.end == End::closed);
  check_found(traced, {{circle.fold, 1}, {circle.fold, -1}});
  for (const double mark : {0.99999, -0.5})
    CHECK(std::ranges::count(traced.points, mark, [](const Vector& u) { return u[1]; }) == 2);
  for (const Vector& u : traced.points) CHECK(std::abs(std::hypot(u[0], u[1]) - 1) < 1e-14);
}

TEST_CASE("two folds are found however close they are") {
  Noise noise(1);
  for (int k = 0; k < 20; ++k) {
    const double e = std::pow(10, -3 + 2 * noise());
    ScalarEquilibria cubic([e](double x, double p) { return p - x * x * x + e * x; },
                           [e](double x, double) { return e - 3 * x * x; });
    const Traced traced = trace(cubic, {-1, -1 + 0.3 * noise()}, between(-2, 1));
    const double turn = 2 * std::pow(e / 3, 1.5);
    check_found(traced, {{cubic.fold, turn}, {cubic.fold, -turn}});
    CHECK(traced.end == End::edge);
    CHECK(traced.points.back()[1] == 1);
  }
}

TEST_CASE("a pitchfork is crossed from either branch, and a broken one is not") {
  for (const double e : {0.0, 1e-3, 1e-5, 1e-8}) {
    const auto z = [](double x, double p) { return x - std::sin(p); };
    ScalarEquilibria fork([=](double x, double p) { return (p - z(x, p) * z(x, p)) * z(x, p) + e; },
                          [=](double x, double p) { return p - 3 * z(x, p) * z(x, p); });
    const Traced main = trace(fork, {-0.8, -1}, between(-1, 1));
    CHECK(std::abs(z(main.points.back()[0], 1) - (e == 0 ? 0 : 1)) < 1e-3);
    if (e != 0) {
      check_found(main, {});
      continue;
    }
    check_found(main, {{fork.branch_point, 0}});
    check_found(trace(fork, {1.8, 1}, between(-1, 1), -1), {{fork.branch_point, 0}});
  }
}

TEST_CASE("pairs that cross in opposite directions, or leave and return, are events") {
  ScalarEquilibria line = stable_line();
  line.rates = [](double p) {
    const double bump = 1e-6 - (p - 0.7) * (p - 0.7);
    return Vector{p - 0.3, p - 0.3, 0.301 - p, 0.301 - p, bump, bump};
  };
  const Traced traced = trace(line, {0, 0}, between(0, 1));
  constexpr int pair = TestZero::by_growth;
  check_found(traced, {{pair, 0.3}, {pair, 0.301}, {pair, 0.699}, {pair, 0.701}});
  for (const TestZero& event : traced.events) CHECK(event.ranks.size() == 2);
}

TEST_CASE("noise gives no events, and a zero hidden in it has an error that covers it") {
  ScalarEquilibria line = stable_line();
  line.marked = [](double p) {
    return Test{std::pow(p - 0.5, 5) + 1e-4 * std::sin(1e4 * p), 2e-4};
  };
  Axis axis = between(0, 1);
  axis.largest_change = 0.02;
  const Traced traced = trace(line, {0, 0}, axis);
  REQUIRE(traced.events.size() == 1);
  const TestZero& event = traced.events[0];
  CHECK(std::abs(event.point.unknowns[1] - 0.5) < event.errors[0]);
  CHECK(traced.points[event.after - 1][1] <= event.point.unknowns[1]);
  CHECK(traced.points[event.after][1] >= event.point.unknowns[1]);
}

TEST_CASE("a zero on a mark is found once, and a jump is bracketed") {
  ScalarEquilibria line = stable_line();
  line.marked = [](double p) { return Test{p < 0.8 ? p - 0.25 : -1, 1e-9}; };
  check_found(trace(line, {0, 0}, between(0, 1, {0.25})),
              {{line.marker, 0.25}, {line.marker, 0.8}});
}

TEST_CASE("a curve that cannot go on says why") {
  ScalarEquilibria line = stable_line();
  line.wall = 0.5;
  const Traced traced = trace(line, {0, 0}, between(0, 1));
  CHECK(traced.end == End::stalled);
  CHECK(traced.obstacle == "beyond the wall");
  CHECK(traced.points.back()[1] > 0.5 - 1e-6);
}

TEST_SUITE_END();

}  // namespace orbitau::core::continuation
