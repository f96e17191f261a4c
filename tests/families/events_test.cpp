#include "algebra/random.hpp"
#include "families/rotations.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("events");

namespace {

double between_powers(Noise& noise, double lowest, double highest) {
  return std::pow(10, std::lerp(lowest, highest, (noise() + 1) / 2));
}

int points_at(const Followed& branch, double value) {
  return static_cast<int>(std::ranges::count(
      branch.points, value, [](const PointRecord& point) { return point.parameters[0]; }));
}

Followed branch_from(System& system, const Event& origin, Range within) {
  return {follow_orbits(system, origin, {{range_of(system, 0, within)}})};
}

/// The first event on the way of the model's own orbit to a target.
Event first_event(System& system, double target) {
  const Followed branch = branch_of(system, target);
  REQUIRE(!branch.events.empty());
  return branch.events[0];
}

}  // namespace

TEST_CASE("a weakly subcritical Hopf point keeps its fold, coming and going") {
  Noise noise(1);
  for (int k = 0; k < 2; ++k) {
    const double c = between_powers(noise, -3, -1);
    const std::string growth = formatted("p + {}*q - q^2", c);
    const Followed out = branch_of(rotation(0, growth), 1, 0);
    check_events(out, {{EventType::hopf, 0}, {EventType::fold, -c * c / 4}});
    CHECK(out.events[0].criticality == "subcritical");
    check_events(branch_of(rotation(1, growth, "history x = 1"), -1),
                 {{EventType::fold, -c * c / 4}, {EventType::hopf, 0}});
  }
}

TEST_CASE("two folds near a cusp are both found") {
  Noise noise(2);
  for (int k = 0; k < 3; ++k) {
    const double e = between_powers(noise, -3.3, -1);
    const double turn = 2 * std::pow(e / 3, 1.5);
    const std::string growth = formatted("p - (q - 1)^3 + {}*(q - 1)", e);
    check_events(branch_of(rotation(-0.4 + 0.1 * noise(), growth, "history x = 0.5"), 0.5),
                 {{EventType::fold, turn}, {EventType::fold, -turn}});
  }
}

TEST_CASE("a broken pitchfork is not jumped") {
  Noise noise(3);
  const double e = between_powers(noise, -7, -5);
  const Followed branch = branch_of(
      rotation(-0.5, "1 - q",
               formatted("let z = u - x\nu' = p*z - z^3 + {} + g*x - y\nhistory x = 1, u = 1", e)),
      0.25);
  check_events(branch, {});
  CHECK(branch.points.back().ranges[2].max == doctest::Approx(1.5).epsilon(1e-4));
}

TEST_CASE("a pair on the unit circle is no torus, and its collisions are events") {
  // Mathieu's characteristic values for q = 1, from Hill's matrix.
  constexpr EventType plus = EventType::branch_point;
  constexpr EventType minus = EventType::period_doubling;
  const Followed branch =
      branch_of("param a = -2\nperiod pi\ny' = v\nv' = -(a - 2*cos(2*t))*y", 16.5);
  check_events(branch,
               {{plus, -0.455138604107},
                {minus, -0.110248816992},
                {minus, 1.859108072514},
                {plus, 3.917024772998},
                {plus, 4.371300982735},
                {minus, 9.047739259809},
                {minus, 9.078368847203},
                {plus, 16.032970081406},
                {plus, 16.033832340360}},
               1e-6, 1e-11);
  CHECK(branch.events[1].criticality == "degenerate");
}

TEST_CASE("an event's error holds and meets the tolerance, and a coarse mesh gets a wide one") {
  const std::string text = doubling_rotation(0, "x = 1");
  Way options;
  for (const double tolerance : {1e-3, 1e-9}) {
    options.accuracy.tolerance = tolerance;
    const Followed branch = branch_of(text, 0.2, {}, options);
    check_events(branch, {{EventType::period_doubling, 0.1}}, tolerance);
    CHECK(branch.events[0].errors[0] <= tolerance);
  }
  options.accuracy = {.intervals = 6, .degree = 3};
  check_events(branch_of(text, 0.2, {}, options), {{EventType::period_doubling, 0.1}}, 1e-2);
}

TEST_CASE("a doubling's criticality is that of the limit") {
  const auto criticality = [](const std::string& saturation, double start, double target) {
    Way options;
    options.max_step = 1;
    const Followed branch =
        branch_of(doubling_rotation(start, "x = 1", saturation), target, {}, options);
    REQUIRE(branch.events.size() == 1);
    return branch.events[0].criticality;
  };
  CHECK(criticality("- r", 0, 0.2) == "supercritical");
  CHECK(criticality("- r", 0.2, 0) == "supercritical");
  CHECK(criticality("+ 1e-3*r - 10*r^2", 0, 0.2) == "subcritical");
  CHECK(criticality("- r^2", 0, 0.2) == "degenerate");
}

TEST_CASE("a branch has its points at every passage, and ends on its range") {
  Way options;
  options.at = {-0.75, -0.999999, 0.3};
  const Followed uncut = branch_of(rotation(0, "p + 2*q - q^2"), 0.5, 0, options);
  CHECK(points_at(uncut, -0.75) == 2);
  CHECK(points_at(uncut, -0.999999) == 2);
  CHECK(points_at(uncut, 0.3) == 1);
  options.within = {-0.75, 1};
  const Followed cut = branch_of(rotation(0, "p + 2*q - q^2"), 0.5, 0, options);
  CHECK(cut.stop() == Stop::range);
  CHECK(cut.shortfall.empty());
  CHECK(cut.points.back().parameters[0] == -0.75);
  CHECK(cut.points.back().ranges[0].max == doctest::Approx(std::sqrt(0.5)).epsilon(1e-6));
  options.within = {1, 2};
  CHECK_MENTIONS(message_of<BadInput>([&] { branch_of(rotation(0, "p - q"), 3, 0, options); }),
                 "outside");
}

TEST_CASE("an orbit that runs off is stopped, unless the target comes first") {
  const std::string text = rotation(1, "1 - p*q", "history x = 1");
  const Followed away = branch_of(text, -1);
  CHECK(away.stop() == Stop::unbounded);
  CHECK(away.shortfall.empty());
  CHECK(branch_of(text, 1e-6).stop() == Stop::reached);
}

TEST_CASE("a constant state and a moving front take few steps") {
  const Followed constant = branch_of(
      "param p = 0.1\nx' = (p - z)*x - y\ny' = (p - z)*y + x\nz' = x^2 + y^2 - z\nhistory x = 0.3",
      2);
  CHECK(count(constant.points) < 40);
  // The fronts are a thousandth of the period wide, and move across a third of it.
  const Followed front =
      branch_of("param p = -0.8\nperiod 2*pi\nx' = 300*(tanh(300*(cos(t) - p)) - x)", 0.8);
  CHECK(front.stop() == Stop::reached);
  CHECK(count(front.points) < 80);
}

TEST_CASE("a multiplier that overflows does not end the branch") {
  Way options;
  options.max_step = 50;
  CHECK(branch_of(rotation(-1, "1 - q", "z' = p*z\nhistory x = 1"), 150, {}, options).stop() ==
        Stop::reached);
}

TEST_CASE("the doubled branch starts from its event, and joins the simple one again") {
  // |u|^2 = p - 0.1 - 4 (p - 0.1)^2
  System system = system_of(doubling_rotation(0, "x = 1", "- 4*(p - 0.1)^2 - r"));
  const Followed doubled = branch_from(system, first_event(system, 0.2), {0, 1});
  CHECK(doubled.stop() == Stop::joined);
  check_events(doubled, {{EventType::period_doubling, 0.35}});
  CHECK(doubled.events[0].criticality == "supercritical");
  const Followed simple = branch_from(system, doubled.events[0], {0, 0.5});
  CHECK(solution_of(simple.points.back()).orbit.period == doctest::Approx(2 * pi));
}

TEST_CASE("a fold beside another branch has an error that covers its rounding") {
  for (const double gap : {1e-5, 1e-6, 1e-7}) {
    CAPTURE(gap);
    System system = system_of(rotation(
        -0.1, "1 - q",
        formatted("let z = u - x\nu' = (p - z)*z - {} + g*x - y\nhistory x = 1, u = 1", gap)));
    const Event fold = first_event(system, 0.1);
    // An error of epsilon in the equations moves the fold by epsilon / sqrt(gap).
    CHECK(fold.errors[0] > epsilon / std::sqrt(gap));
    CHECK(std::abs(fold.point.parameters[0] + 2 * std::sqrt(gap)) <= fold.errors[0]);
  }
}

TEST_CASE("the other branch is taken at a pitchfork and at a transcritical point") {
  const auto model = [](const std::string& field) {
    return rotation(-0.2, "1 - q",
                    "let z = u - x\nu' = " + field + " + g*x - y\nhistory x = 1, u = 1");
  };
  System fork = system_of(model("(p*(0.5 - p) - z^2)*z"));
  const Followed side = branch_from(fork, first_event(fork, 0.1), {-1, 1});
  for (const Ending& end : side.ends) CHECK(end.stop == Stop::joined);
  check_events(side, {{EventType::branch_point, 0.5}, {EventType::branch_point, 0.5}});

  System crossing = system_of(model("(p - z)*z"));
  const Followed other = branch_from(crossing, first_event(crossing, 0.1), {-0.25, 0.25});
  for (const Ending& end : other.ends) CHECK(end.stop == Stop::range);
  CHECK(other.events.empty());
  for (const PointRecord& end : {other.points.front(), other.points.back()})
    CHECK(end.ranges[2].max == doctest::Approx(1 + other.value(end)).epsilon(1e-6));
  CHECK(other.value(other.points.front()) + other.value(other.points.back()) == 0);
}

TEST_CASE("a branch leaves the zero solution, whatever the units") {
  for (const double unit : {1e-6, 1e6}) {
    System system = system_of(formatted(
        "param p = -1\nperiod 1\nx' = (p + cos(2*pi*t) - (x/{})^2)*x\nhistory x = 0", unit));
    const Followed branch = branch_from(system, first_event(system, 1), {-1, 1});
    CHECK(branch.points.back().parameters[0] == 1);
    CHECK(count(branch.points) - branch.start < 50);
    CHECK(miss(solution_of(branch.points.back()).spectrum, std::exp(-2)) < 1e-6);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
