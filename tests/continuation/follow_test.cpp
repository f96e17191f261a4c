#include "continuation/follow.hpp"

#include "continuation/dense_problem.hpp"
#include "support.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("follow");

namespace {

/// The parabola p = x^2 through x = 1, with an event at its fold.
class ParabolaFamily final : public Family, private continuation::DenseProblem {
 public:
  using Point = continuation::Point;

  explicit ParabolaFamily(Limits limits = {}, Range within = {-1, 4})
      : Family({}, {{{0, "p", within}}, limits}) {}

  /// Called with x at each residual.
  std::function<void(double)> on_residual = [](double) {};

  continuation::Problem& problem() override { return *this; }
  Departure depart() override {
    Point start;
    start.unknowns = {1, 1};
    REQUIRE(make_start(*this, start, 0, 1).empty());
    return depart_from(start);
  }
  PointRecord record(const Point& point) override {
    return {{point.unknowns[1]}, not_a_number, {{point.unknowns[0], point.unknowns[0]}}};
  }
  Findings classify(const continuation::TestZero& zero) override {
    return {{{EventType::fold, record(zero.point), zero.errors}}};
  }

 private:
  [[nodiscard]] int parameters() const override { return 1; }
  [[nodiscard]] Vector scales(const Point& /*at*/) const override { return {1, 1}; }
  std::string residual(const Point& at, Span values) override {
    on_residual(at.unknowns[0]);
    values[0] = at.unknowns[1] - at.unknowns[0] * at.unknowns[0];
    return "";
  }
  void evaluate(Point& point) override {
    point.tests = {{point.tangent[1], 1e-9, continuation::Zero::crossing}};
  }
};

double x_of(const PointRecord& point) { return point.ranges[0].min; }

}  // namespace

TEST_CASE("a branch comes in order from end to end, with its event between the right points") {
  ParabolaFamily family;
  const Branch branch = follow(family);
  CHECK(branch.shortfall == "");
  CHECK(std::ranges::is_sorted(branch.points, {}, x_of));
  CHECK(x_of(branch.points.front()) == doctest::Approx(-2));
  CHECK(x_of(branch.points[branch.start]) == doctest::Approx(1));
  CHECK(branch.ends[1].reason == "the branch leaves its range at p = 4");
  REQUIRE(branch.events.size() == 1);
  CHECK(x_of(branch.points[branch.events[0].after - 1]) < 0);
  CHECK(x_of(branch.points[branch.events[0].after]) > 0);
}

TEST_CASE("the limit on points holds for the whole branch, and cuts only what does not fit") {
  ParabolaFamily unlimited;
  const int all = count(follow(unlimited).points);
  for (int most = 1; most <= all + 1; ++most) {
    CAPTURE(most);
    ParabolaFamily family({.max_points = most});
    const Branch branch = follow(family);
    CHECK(count(branch.points) == std::min(most, all));
    CHECK(branch.shortfall == "");
    CHECK((branch.ends[0].stop == Stop::max_points) == (most < all));
    CHECK(branch.events.empty() == (x_of(branch.points.front()) > 0));
  }
  ParabolaFamily on_edge({.max_points = 5}, {-1, 1});
  CHECK(follow(on_edge).points.size() == 5);
}

TEST_CASE("a size limit or a failure ends one arm, and loses no point") {
  for (const bool is_limit : {true, false}) {
    ParabolaFamily family;
    family.on_residual = [is_limit](double x) {
      if (x > 1.5) is_limit ? refuse("too large") : give_up("too large");
    };
    const Branch branch = follow(family);
    CHECK(branch.ends[0].stop == Stop::range);
    CHECK(branch.ends[1].stop == Stop::stalled);
    CHECK(x_of(branch.points.back()) > 1.2);
    CHECK_MENTIONS(branch.shortfall, "the branch stalled at p = ");
    CHECK_MENTIONS(branch.shortfall, ": too large");
    CHECK(message_of<BadInput>([&] { branch.rethrow(); }) ==
          (is_limit ? "too large" : "nothing was thrown"));
  }
}

TEST_CASE("an interrupt keeps the points, and a failed start says why") {
  ParabolaFamily interrupted;
  interrupted.on_residual = [](double x) {
    if (x < 0.5) throw Interrupted();
  };
  const Branch part = follow(interrupted);
  CHECK(part.ends[0].stop == Stop::interrupted);
  CHECK(x_of(part.points.back()) == doctest::Approx(2));
  ParabolaFamily stillborn;
  stillborn.on_residual = [](double) { give_up("no start"); };
  const Branch none = follow(stillborn);
  CHECK(none.points.empty());
  CHECK(none.shortfall == "no start");
}

TEST_CASE("the table of events has each type once, in the order of its enum") {
  int of_branches = 0;
  int of_curves = 0;
  for (const EventKind& kind : event_kinds()) {
    const int number = std::visit([](auto type) { return static_cast<int>(type); }, kind.type);
    CHECK(number == (std::holds_alternative<EventType>(kind.type) ? of_branches : of_curves)++);
    CHECK(std::ranges::count(event_kinds(), kind.name, &EventKind::name) == 1);
  }
  CHECK(stop_names()[static_cast<int>(Stop::joined)] == "joined");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
