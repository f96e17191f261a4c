#include "diagram/chart.hpp"
#include "families/equilibria/hopf_search.hpp"
#include "families/rotations.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("continuation");

TEST_CASE("the nearest Hopf point is found, in every class") {
  const auto hopf_near = [](const std::string& text, double value) {
    System system = system_of(text);
    return find_hopf_point(system, 0, value).parameters[0];
  };
  CHECK(std::abs(hopf_near("logistic", 0.3) - pi / 2) < 1e-12);
  CHECK(std::abs(hopf_near("logistic", 5) - 2.5 * pi) < 1e-12);
  CHECK(std::abs(hopf_near("quadratic-renewal", 3) - (2 + pi / 2)) < 1e-12);
  CHECK(std::abs(hopf_near("distributed-logistic", 2) - pi * pi / (4 * std::sqrt(2))) < 1e-12);
  CHECK(std::abs(hopf_near("daphnia", 3) - 3.014492779088) < 1e-10);
  CHECK(std::abs(hopf_near("param T = 1\nN' = 2e9*N*(1 - N(t - T)/1e24)\nhistory N = 5e23", 1e-9) /
                     (pi / 4e9) -
                 1) < 1e-12);
  CHECK_MENTIONS(
      message_of<NoResult>([&] { hopf_near("param a = 1\ny' = -(2 + a^2)*y + y(t - 1)", 1); }),
      "no Hopf point");
}

TEST_CASE("a subcritical branch passes its fold and lands on the target") {
  const Followed branch = branch_of(rotation(0, "p + 2*q - q^2"), 3, 0.2, on_fine_mesh());
  check_events(branch, {{EventType::hopf, 0}, {EventType::fold, -1}});
  CHECK(branch.events[0].criticality == "subcritical");
  CHECK(branch.stop() == Stop::reached);
  CHECK(branch.points.back().parameters[0] == 3);
  CHECK(branch.points.back().ranges[0].max == doctest::Approx(std::sqrt(3)).epsilon(1e-9));
  for (int k = 1; k < count(branch.points); ++k)
    CHECK(solution_of(branch.points[k]).verdict.unstable == (k < branch.events[1].after ? 1 : 0));
}

TEST_CASE("an isola closes") {
  const Followed branch =
      branch_of(rotation(0, "0.25 - p^2 - (q - 1)^2", "history x = 1.2"), 1, {}, on_fine_mesh());
  check_events(branch, {{EventType::fold, 0.5}, {EventType::fold, -0.5}});
  CHECK(branch.stop() == Stop::closed);
}

TEST_CASE("a branch between two Hopf points ends in the second") {
  const Followed branch = branch_of(rotation(0, "p*(1 - p) - q"), 2, -0.1);
  check_events(branch, {{EventType::hopf, 0}, {EventType::hopf, 1}});
  CHECK(branch.stop() == Stop::hopf);
  CHECK(branch.events[1].criticality == "supercritical");
  CHECK(branch_of(rotation(0, "p*(1 - p) - q"), 0.99999, -0.1).stop() == Stop::reached);
}

TEST_CASE("crossings within one step do not hide each other") {
  const Followed branch = branch_of(
      rotation(-0.2, "1 - q",
               "z' = (p - 0.1)*z - z^3\nc' = (0.102 - p)*c\ne' = (1e-4 - (p - 0.31)^2)*e\n"
               "a' = (p - 0.101)*a - 0.3*b\nb' = (p - 0.101)*b + 0.3*a\nhistory x = 1"),
      0.6, {}, on_fine_mesh());
  check_events(branch, {{EventType::branch_point, 0.1},
                        {EventType::torus, 0.101},
                        {EventType::branch_point, 0.102},
                        {EventType::branch_point, 0.3},
                        {EventType::branch_point, 0.32}});
}

TEST_CASE(
    "two multipliers that cross together are two events, and two that merge outside are none") {
  // (u, v) turns half as fast as the orbit, so both its multipliers are -exp(2 pi p).
  check_events(branch_of(rotation(-0.13, "1 - q", "u' = p*u - v/2\nv' = p*v + u/2\nhistory x = 1"),
                         0.2, {}, on_fine_mesh()),
               {{EventType::period_doubling, 0}, {EventType::period_doubling, 0}});
  const Followed merging =
      branch_of(rotation(-0.01, "1 - q", "u' = 0.3*u + v\nv' = -p*u + 0.3*v\nhistory x = 1"), 0.01,
                {}, on_fine_mesh());
  check_events(merging, {});
  CHECK(solution_of(merging.points.back()).verdict.unstable == 2);
}

TEST_CASE("a pitchfork is a branch point from its side branch too") {
  Way options = on_fine_mesh();
  options.limits.max_points = 60;
  const Followed branch = branch_of(
      rotation(0.5, "1 - q", "z' = (p - 0.1)*z - z^3\nhistory x = 1, z = 1"), 0, {}, options);
  check_events(branch, {{EventType::branch_point, 0.1}});
  CHECK(branch.stop() == Stop::max_points);
}

TEST_CASE("the doubled branch is taken on a doubled mesh") {
  Way options = on_fine_mesh();
  options.limits.switches = 1;
  const Followed branch = branch_of(doubling_rotation(0, "x = 1"), 0.35, {}, options);
  check_events(branch, {{EventType::period_doubling, 0.1}});
  const PointRecord& last = branch.points.back();
  CHECK(solution_of(last).orbit.period == doctest::Approx(4 * pi).epsilon(1e-10));
  CHECK(last.ranges[2].max == doctest::Approx(0.5).epsilon(1e-8));
  CHECK(intervals_of(last) == 32);
  CHECK(solution_of(last).verdict.stability == Stability::stable);
}

TEST_CASE("a doubled branch ends where it rejoins the simple one") {
  const Followed branch =
      branch_of(doubling_rotation(0.3, "x = 1, u = 0.4"), 0, {}, on_fine_mesh());
  check_events(branch, {{EventType::period_doubling, 0.1}});
  CHECK(branch.stop() == Stop::closed);
}

TEST_CASE("the folds of canards are folds, and mirror each other") {
  // The model is symmetric under v -> -v, w -> 1.75 - w, p -> 1.75 - p.
  const Followed branch = branch_of(
      "param p = 0.5\nv' = v - v^3/3 - w + p + 0.1*(v(t - 3) - v)\nw' = 0.08*(v + 0.7 - "
      "0.8*w)\nequilibrium v = -1",
      2, 0.3);
  REQUIRE(branch.events.size() == 4);
  CHECK(branch.events[1].is(EventType::fold));
  CHECK(branch.events[2].is(EventType::fold));
  CHECK(std::abs(branch.events[1].point.parameters[0] + branch.events[2].point.parameters[0] -
                 1.75) < 1e-8);
}

TEST_CASE("a canard that rounding blurs is passed on meshes of a sensible size") {
  const Followed branch = branch_of(
      "param p = 0.33\nv' = v - v^3/3 - w + p\nw' = 0.08*(v + 0.7 - 0.8*w)\nhistory v = 2", 0);
  CHECK(branch.stop() == Stop::hopf);
  CHECK_MENTIONS(branch.shortfall, "rounding");
  for (const PointRecord& point : branch.points) CHECK(intervals_of(point) < 1000);
}

TEST_CASE("a multiplier that lingers at 1 is one event") {
  const Followed branch = branch_of(
      "param c = 1\nperiod 1\nh' = -tanh(11*h(t - 0.5)) + c*cos(2*pi*t)\nhistory h = 1", 2.2);
  CHECK(branch.events.size() == 1);
  CHECK(branch.stop() == Stop::closed);
}

TEST_CASE("a doubled orbit that was simulated, on a mesh without its symmetry, rejoins too") {
  System system = system_of("mackey-glass", {{"tau", 1.6}});
  Way options;
  options.parameter = 3;
  const Followed branch = branch_of(system, 1.4, {}, options);
  check_events(branch, {{EventType::period_doubling, 1.579296194145}}, 1e-6, 1e-10);
  CHECK(branch.events[0].criticality == "supercritical");
}

TEST_CASE("Duffing's branch passes the fold at which others stall") {
  Way options;
  options.parameter = 3;
  options.accuracy = {.intervals = 30, .degree = 8};
  options.limits.max_points = 65;
  const Followed branch = branch_of("duffing", 0.5, 7.3, options);
  check_events(branch,
               {{EventType::hopf, 7.319520583169},
                {EventType::torus, 7.051523363297},
                {EventType::fold, 0.93432966338}},
               1e-8, 1e-10);
  CHECK(count(branch.points) > branch.events.back().after + 5);
}

TEST_CASE("a limit of an integral, a forcing frequency and a break can vary") {
  const Followed window = branch_of(
      "param w = 0.5\ny' = 2*y*(1 - integral(y(t - s), s, 1 - w, 1 + w)/(2*w))\nhistory y = 0.5",
      1);
  const double width = window.points.back().parameters[0];
  CHECK(window.stop() == Stop::hopf);
  CHECK(std::abs(2 * std::sin(pi / 2 * width) / (pi / 2 * width) - pi / 2) < 1e-10);

  const Followed resonance =
      branch_of("param w = 0.5\nperiod 2*pi/w\nx' = v\nv' = -0.2*v - x + cos(w*t)", 1.5);
  for (const PointRecord& point : resonance.points) {
    CHECK(std::abs(point.ranges[0].max * std::hypot(1 - point.parameters[0] * point.parameters[0],
                                                    0.2 * point.parameters[0]) -
                   1) < 1e-5);
  }
  const Followed duty =
      branch_of("param d = 0.2\nperiod 1\nbreaks 0, d\nx' = -x + heaviside(d - mod(t, 1))", 0.8);
  CHECK(duty.stop() == Stop::reached);
  for (const PointRecord& point : duty.points)
    CHECK(std::abs(point.ranges[0].max - std::expm1(-point.parameters[0]) / std::expm1(-1)) < 1e-8);
}

TEST_CASE("the steps keep to their limit, and the mesh shrinks again") {
  Way options;
  options.max_step = 0.05;
  const Followed branch =
      branch_of("param r = 3.4\ny' = r*y*(1 - y(t - 1))\nhistory y = 0.5", 1.7, {}, options);
  for (int k = 1; k < count(branch.points); ++k) {
    CHECK(branch.points[k - 1].parameters[0] - branch.points[k].parameters[0] <= 0.05);
    CHECK(branch.points[k - 1].parameters[0] > branch.points[k].parameters[0]);
    CHECK(solution_of(branch.points[k]).spectrum.multipliers[0].error <= 1e-6);
  }
  CHECK(2 * intervals_of(branch.points.back()) < intervals_of(branch.points.front()));
}

TEST_CASE("a branch that cannot go on keeps its points and says why") {
  const Followed stalled =
      branch_of("param tau = 0.2\nx' = v\nv' = (1 - x^2)*v - x(t - tau)\nhistory x = 1", -1);
  CHECK(stalled.stop() == Stop::stalled);
  CHECK(stalled.points.back().parameters[0] < 1e-6);
  CHECK_MENTIONS(stalled.shortfall, "test:3:");
  CHECK_MENTIONS(stalled.shortfall, "negative");

  Way options;
  options.observer = [](const Branch& so_far) { return so_far.points.size() < 4; };
  const Followed interrupted = branch_of("logistic", 3, {}, options);
  CHECK(interrupted.stop() == Stop::interrupted);
  CHECK(interrupted.points.size() == 4);
}

TEST_CASE("a branch stops on its way to a homoclinic orbit") {
  Way options;
  options.parameter = 3;
  options.limits.max_period = 80;
  const Followed branch = branch_of("neuron", 3, 0.8, options);
  check_events(branch, {{EventType::hopf, 0.807123224968}, {EventType::fold, 2.35060270406}}, 1e-7,
               1e-10);
  CHECK(branch.stop() == Stop::max_period);
}

TEST_CASE("a Hopf point leads to an unstable orbit") {
  System system = system_of(rotation(-0.19, "p + 2*q - q^2"));
  const Solution solution = solved(system, {}, {{}, {}, Start::NearHopf{0, 0.1}});
  CHECK(solution.verdict.unstable == 1);
  CHECK(miss(solution.spectrum, std::exp(2 * pi * 0.36)) < 1e-7);  // 4 q (1 - q) at q = 0.1
}

TEST_CASE("a chart has closed-form radii, whatever the threads, and a failed cell loses no other") {
  const auto chart_with = [](int threads) {
    System system = system_of(rotation(1, "p - q", "param k = 1\nz' = -k*z\nhistory x = 1"));
    return compute_chart(system,
                         {{0, {-0.1, 0.05, 0.1, 0.2}}, {1, {0.15, 0.3, 1}}, 1e-6, threads, {}});
  };
  const Chart alone = chart_with(1);
  const Chart shared = chart_with(3);
  CHECK(alone.failed == 3);
  CHECK_MENTIONS(alone.first_failure, "equilibrium");
  for (int row = 0; row < 3; ++row) {
    CHECK(std::isnan(alone.radius[row][0]));
    for (int column = 1; column < 4; ++column) {
      CHECK(std::abs(alone.radius[row][column] -
                     std::exp(-2 * pi *
                              std::min(2 * alone.x.values[column], alone.y.values[row]))) < 1e-6);
      CHECK(alone.radius[row][column] == shared.radius[row][column]);
    }
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
