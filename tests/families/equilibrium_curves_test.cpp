#include "families/equilibrium_curves/equilibrium_curve.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

/// The curves through all events of this type on the branches in the first parameter.
std::vector<Branch> equilibrium_curves(const std::string& text, EventType type, Range x, Range y) {
  System system = system_of(text);
  std::vector<Branch> curves;
  for (const Branch& branch : equilibria_of(system, x)) {
    for (const Event& event : branch.events) {
      if (!event.is(type)) continue;
      curves.push_back(follow_equilibrium_curve(
          system, event, {{range_of(system, 0, x), range_of(system, 1, y)}}));
      CHECK_MESSAGE(curves.back().shortfall.empty(), curves.back().shortfall);
    }
  }
  REQUIRE(!curves.empty());
  return curves;
}

void check_on(const Branch& curve, const std::function<double(double, double)>& vanishes) {
  CHECK(curve.points.size() > 10);
  double worst = 0;
  for (const PointRecord& point : curve.points)
    worst = std::max(worst, std::abs(vanishes(point.parameters[0], point.parameters[1])));
  CHECK(worst < 1e-9);
}

void check_marks(const Branch& curve,
                 const std::vector<std::tuple<CurveEventType, double, double>>& expected) {
  REQUIRE(curve.events.size() == expected.size());
  for (int k = 0; k < count(expected); ++k) {
    const auto [type, x, y] = expected[k];
    const Event& event = curve.events[k];
    CHECK(event.is(type));
    CHECK(std::abs(event.point.parameters[0] - x) <= event.errors[0] + 1e-12);
    CHECK(std::abs(event.point.parameters[1] - y) <= event.errors[1] + 1e-12);
  }
}

}  // namespace

TEST_SUITE("equilibrium_curves") {
  TEST_CASE("two folds meet in a cusp") {
    const Branch curve = equilibrium_curves("param a = 0, b = 1\nx' = a + b*x - x(t - 0.1)^3",
                                            EventType::fold, {-1, 1}, {-1, 1.5})[0];
    check_on(curve, [](double a, double b) { return 27 * a * a - 4 * b * b * b; });
    check_marks(curve, {{CurveEventType::cusp, 0, 0}});
    CHECK(curve.ends[0].stop == Stop::range);
  }

  TEST_CASE("a Hopf curve ends on a fold curve in a Bogdanov-Takens point") {
    const std::string normal_form =
        "param a = -0.1, b = -1\nx' = y\ny' = a + b*x + x^2 - x*y\nhistory x = -0.1";
    const Branch hopf = equilibrium_curves(normal_form, EventType::hopf, {-1, 1}, {-1.5, 1})[0];
    check_on(hopf, [](double a, double /*b*/) { return a; });
    check_marks(hopf, {{CurveEventType::bogdanov_takens, 0, 0}});
    CHECK(hopf.ends[1].stop == Stop::joined);
    CHECK(hopf.points[0].period == doctest::Approx(2 * pi / std::sqrt(1.5)));
    check_marks(equilibrium_curves(normal_form, EventType::fold, {-1, 1}, {-1.5, 1})[0],
                {{CurveEventType::bogdanov_takens, 0, 0}});
  }

  TEST_CASE("the stability boundary of the scalar delay equation") {
    const std::string text = "param b = -1, a = 0.2\nx' = a*x + b*x(t - 1) - x^3";
    const Branch hopf = equilibrium_curves(text, EventType::hopf, {-3, 0}, {-1, 2})[0];
    for (const PointRecord& point : hopf.points) {
      const double omega = 2 * pi / point.period;
      if (!std::isnan(omega))
        CHECK(std::abs(point.parameters[0] + omega / std::sin(omega)) +
                  std::abs(point.parameters[1] - omega / std::tan(omega)) <
              1e-10);
      CHECK(point.unstable == 0);
    }
    check_marks(hopf, {{CurveEventType::bogdanov_takens, -1, 1}});
    const Branch line = equilibrium_curves(text, EventType::branch_point, {-3, 0}, {-1, 2})[0];
    check_on(line, [](double b, double a) { return a + b; });
    check_marks(line, {{CurveEventType::bogdanov_takens, -1, 1}});
  }

  TEST_CASE("a closed Hopf curve has two Bautin points, one of them at its start") {
    const Branch curve = equilibrium_curves(
        "param a = 0, b = 0\nlet g = 1 - a^2 - b^2 + b*(x^2 + y^2) - (x^2 + y^2)^2\nx' = g*x - "
        "y\ny' = g*y + x",
        EventType::hopf, {-2, 2}, {-2, 2})[0];
    check_on(curve, [](double a, double b) { return a * a + b * b - 1; });
    check_marks(curve, {{CurveEventType::bautin, 1, 0}, {CurveEventType::bautin, -1, 0}});
    CHECK(curve.ends[0].stop == Stop::closed);
  }

  TEST_CASE("Hopf curves cross in a double Hopf point, and keep their frequencies") {
    for (const Branch& curve :
         equilibrium_curves("param a = 0, b = -0.5\nx' = -(2 + a + b)*sin(x(t "
                            "- 1))\ny' = -(2 + a - b)*sin(y(t - 1.001)) + x^2",
                            EventType::hopf, {-1.5, 1}, {-0.7, 0.7})) {
      const double first = pi / 2 - 2;
      const double second = pi / 2.002 - 2;
      check_marks(curve,
                  {{CurveEventType::double_hopf, (first + second) / 2, (first - second) / 2}});
      CHECK(curve.points.front().period ==
            doctest::Approx(curve.points.back().period).epsilon(1e-9));
      CHECK(curve.points.front().unstable + curve.points.back().unstable == 2);
    }
  }

  TEST_CASE("a zero-Hopf point is no Bautin point") {
    const std::string rotation =
        "param a = 0.5, b = -0.6\nlet s = x^2 + y^2\nx' = g*x - y\ny' = g*y + x\nhistory z = 0.7\n";
    const std::string fold = rotation + "let g = b + z\nz' = a - z^2 - s";
    const Branch hopf = equilibrium_curves(fold, EventType::hopf, {-1, 1}, {-0.9, 0.9})[0];
    check_on(hopf, [](double a, double b) { return a - b * b; });
    check_marks(hopf, {{CurveEventType::zero_hopf, 0, 0}});
    check_marks(equilibrium_curves(fold, EventType::fold, {-1, 1}, {-0.9, 0.9})[0],
                {{CurveEventType::zero_hopf, 0, 0}});
    // At a pitchfork, the Hopf curve of z = 0 passes that of the side branches.
    for (const Branch& curve :
         equilibrium_curves(rotation + "let g = a + b - s - 3*z^2\nz' = (a - b - z^2)*z",
                            EventType::hopf, {-1, 1}, {-0.9, 0.9})) {
      if (curve.points[0].ranges[2].max != 0) continue;
      check_on(curve, [](double a, double b) { return a + b; });
      check_marks(curve, {{CurveEventType::zero_hopf, 0, 0}});
    }
  }

  TEST_CASE("a branch point is followed where it persists, and only there") {
    const Branch circle = equilibrium_curves(
        "param a = 0, b = 0.1\nlet u = x - sin(a*b + a)\nx' = u*(1 - a^2 - b^2 - u)",
        EventType::branch_point, {-2, 2}, {-2, 2})[0];
    check_on(circle, [](double a, double b) { return a * a + b * b - 1; });
    CHECK(circle.ends[0].stop == Stop::closed);
    const Branch broken = equilibrium_curves("param a = -1, b = 0\nx' = a*x - x^3 + b",
                                             EventType::branch_point, {-1, 1}, {-1, 1})[0];
    CHECK(broken.points.empty());
    CHECK_MENTIONS(broken.ends[0].reason, "does not persist");
  }

  TEST_CASE("a limit of an integral varies along a Hopf curve") {
    // With the window [1, A], omega = 2 pi / (A + 1) and g - 4 / (A - 1) = omega / sin(omega (A -
    // 1) / 2).
    const Branch curve = equilibrium_curves(
        "param g = 4, A = 3\nx = g/2*integral(x(t - s)*(1 - x(t - s)), s, 1, A)\nhistory x = 0.7",
        EventType::hopf, {2.5, 5.6}, {2.4, 4.1})[0];
    check_on(curve, [](double g, double far) {
      const double omega = 2 * pi / (far + 1);
      return g - 4 / (far - 1) - omega / std::sin(omega * (far - 1) / 2);
    });
  }
}

}  // namespace orbitau::core::test
