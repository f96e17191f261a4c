#include "families/orbit_curves/orbit_curve.hpp"
#include "families/rotations.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("orbit_curves");

namespace {

struct CurveRequest {
  /// The seed is an event on the way of the parameter `x` to this value.
  double target = 0;
  std::optional<double> hopf{};
  int event = 0;
  Range x_range{-1, 1};
  Range y_range{-1, 1};
  Vector at_y{};
  std::string x = "p";
  std::string y = "c";
  double tolerance = 1e-6;
};

struct Curve : Branch {
  std::array<int, 2> axes{};

  [[nodiscard]] double x(const PointRecord& point) const { return point.parameters[axes[0]]; }
  [[nodiscard]] double y(const PointRecord& point) const { return point.parameters[axes[1]]; }
};

Curve orbit_curve_of(const std::string& text, const CurveRequest& request) {
  System system = system_of(text);
  const int x = system.model().parameter_index(request.x);
  const int y = system.model().parameter_index(request.y);

  const Followed branch = branch_of(system, request.target, request.hopf,
                                    {.parameter = x, .max_step = request.x_range.width()});
  REQUIRE(request.event < count(branch.events));
  Request plane{
      {range_of(system, x, request.x_range), range_of(system, y, request.y_range, request.at_y)},
      {.tolerance = request.tolerance}};
  for (ParameterRange& axis : plane.axes) axis.max_step = axis.within.width();
  Curve curve{follow_orbit_curve(system, branch.events[request.event], plane), {x, y}};
  CHECK(curve.shortfall == "");
  return curve;
}

void check_lies_on(const Curve& curve, const std::function<double(double, double)>& zero,
                   double within = 1e-6) {
  REQUIRE(count(curve.points) > 3);
  for (const PointRecord& point : curve.points)
    CHECK(std::abs(zero(curve.x(point), curve.y(point))) < within);
}

void check_passes(const Curve& curve, double x, double y) {
  double nearest = infinity;
  for (const PointRecord& point : curve.points) {
    if (curve.y(point) == y) nearest = std::min(nearest, std::abs(curve.x(point) - x));
  }
  CHECK(nearest < 1e-6);
}

void check_one_event(const Curve& curve, CurveEventType type, double x, double y) {
  REQUIRE(curve.events.size() == 1);
  const Event& event = curve.events[0];
  CHECK(event.is(type));
  CHECK(std::abs(curve.x(event.point) - x) <= std::min(1e-6, event.errors[0] + 1e-10));
  CHECK(std::abs(curve.y(event.point) - y) <= std::min(1e-6, event.errors[1] + 1e-10));
}

}  // namespace

TEST_CASE("folds of orbits close in a circle") {
  const Curve curve = orbit_curve_of(
      rotation(0, "0.25 - p^2 - c^2 - (q - 1)^2", "param c = 0.1\nhistory x = 1.2"), {.target = 1});
  CHECK(curve.ends[1].stop == Stop::closed);
  CHECK(curve.events.empty());
  check_lies_on(curve, [](double p, double c) { return std::hypot(p, c) - 0.5; });
}

TEST_CASE("two folds of orbits meet in a cusp") {
  const Curve curve =
      orbit_curve_of(rotation(-0.3, "p + c*(q - 1) - (q - 1)^3", "param c = 0.3\nhistory x = 0.5"),
                     {.target = 0.3, .y_range = {-0.5, 0.5}});
  check_lies_on(curve, [](double p, double c) { return std::abs(p) - 2 * std::pow(c / 3, 1.5); });
  check_one_event(curve, CurveEventType::cusp, 0, 0);
  check_passes(curve, -2 * std::pow(0.1, 1.5), 0.3);
}

TEST_CASE("folds of orbits end in a Bautin point") {
  const Curve curve = orbit_curve_of(rotation(0, "p + c*q - q^2", "param c = 0.5"),
                                     {.target = 0.1, .hopf = 0, .event = 1});
  check_lies_on(curve, [](double p, double c) { return p + c * c / 4; });
  CHECK(curve.ends[0].stop == Stop::joined);
  CHECK(std::abs(curve.y(curve.points[0])) < 1e-7);
  CHECK(curve.events.empty());
}

TEST_CASE("folds of doubled orbits end on the doublings, in no cusp") {
  const Curve curve = orbit_curve_of(
      doubling_rotation(0.1, "x = 1, u = 0.7\nparam c = 0.4", "+ c*r - r^2"), {.target = 0});
  check_lies_on(curve, [](double p, double c) { return p - 0.1 + c * c / 4; });
  CHECK(curve.ends[0].stop == Stop::joined);
  CHECK(std::abs(curve.y(curve.points[0])) < 1e-6);
  CHECK(curve.events.empty());
}

TEST_CASE("period doublings meet the tolerance, and count the other unstable multipliers") {
  const Curve curve =
      orbit_curve_of(doubling_rotation(0, "x = 1\nparam c = 0.1\nz' = (c - 0.3)*z", "+ c^2 - r"),
                     {.target = 0.2, .y_range = {0, 0.6}, .tolerance = 1e-9});
  check_lies_on(
      curve, [](double p, double c) { return p - 0.1 + c * c; }, 1e-9);
  for (const PointRecord& point : curve.points)
    CHECK(point.unstable == (curve.y(point) > 0.3 ? 1 : 0));
}

TEST_CASE("tori end in a resonance with the trivial multiplier") {
  const Curve curve = orbit_curve_of(
      rotation(-0.1, "1 - q",
               "param c = 0.05\nlet a = u - x\nu' = b + g*x - y\nb' = (p - c - c^2)*b - c*a\n"
               "history x = 1, u = 1"),
      {.target = 0.2, .x_range = {-0.2, 0.3}, .y_range = {-0.1, 0.2}});
  check_lies_on(curve, [](double p, double c) { return p - c - c * c; });
  check_one_event(curve, CurveEventType::resonance, 0, 0);
  CHECK(curve.ends[0].stop == Stop::joined);
}

TEST_CASE("a branch point is followed if it persists") {
  const auto curve_for = [](const std::string& field) {
    return orbit_curve_of(rotation(-0.2, "1 - q",
                                   "param c = 0.2\nlet z = u - (1 + c)*x\nu' = " + field +
                                       " + (1 + c)*(g*x - y)\nhistory x = 1, u = 1.2"),
                          {.target = 0.2, .y_range = {-0.3, 0.5}});
  };
  for (const std::string field : {"(p - c^2 - z^2)*z", "(p - c^2 - z)*z"})
    check_lies_on(curve_for(field), [](double p, double c) { return p - c * c; });
  CHECK(curve_for("(p - z^2)*z + c - 0.2").points.empty());
}

TEST_CASE("a narrow tongue's edge is kept, up to its tip, with a break that moves") {
  // Meissner's equation, whose monodromy matrix is a product of two rotations.
  const Curve curve = orbit_curve_of(
      "param p = 5, c = 0.5\nperiod 1\nbreaks 0, c\nx' = v\nv' = -(p + heaviside(c - mod(t, 1)))*x",
      {.target = 9.4, .x_range = {5, 12}, .y_range = {0.001, 0.999}});
  const auto half_trace = [](double p, double c) {
    const double a = std::sqrt(p + 1);
    const double b = std::sqrt(p);
    return std::cos(a * c) * std::cos(b * (1 - c)) -
           (a / b + b / a) / 2 * std::sin(a * c) * std::sin(b * (1 - c));
  };
  check_lies_on(
      curve, [&](double p, double c) { return half_trace(p, c) + 1; }, 1e-7);
  for (const PointRecord& point : curve.points) CHECK(curve.x(point) < pi * pi - curve.y(point));
  CHECK(curve.ends[0].stop == Stop::range);
  CHECK(curve.ends[1].stop == Stop::range);
}

TEST_CASE("doublings of delay and renewal equations agree with Fourier collocation") {
  const Curve delay =
      orbit_curve_of("mackey-glass", {1.4, 0.5, 1, {0.1, 2.5}, {7.5, 12.5}, {8, 12}, "tau", "n"});
  check_passes(delay, 1.7195626949, 8);
  check_passes(delay, 1.2626301511, 12);
  const Curve renewal = orbit_curve_of(
      "param p = 3.5, c = 3\nx = p/2*integral(x(t - s)*(1 - x(t - s)), s, 1, c)\nhistory x = 0.7",
      {4.4, 3.5, 1, {2.5, 5.6}, {2.9, 4}});
  check_passes(renewal, 3.1489714957, 4);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
