#include "algebra/random.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "families/equilibria/hopf_search.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

using Expected = std::vector<std::pair<EventType, double>>;

std::vector<Branch> branches_of(const std::string& text, Range within, Vector at = {}) {
  System system = system_of(text);
  std::vector<Branch> branches = equilibria_of(system, within, std::move(at));
  for (const Branch& branch : branches) CHECK_MESSAGE(branch.shortfall.empty(), branch.shortfall);
  return branches;
}

/// Exactly these, by ascending value, and each within its own error.
void check_all_events(const std::vector<Branch>& branches, const Expected& expected) {
  std::vector<Event> events;
  for (const Branch& branch : branches)
    events.insert(events.end(), branch.events.begin(), branch.events.end());
  std::ranges::sort(events, {}, [](const Event& event) { return event.point.parameters[0]; });
  REQUIRE(events.size() == expected.size());
  for (int k = 0; k < count(events); ++k) {
    CHECK(events[k].is(expected[k].first));
    CHECK(std::abs(events[k].point.parameters[0] - expected[k].second) <=
          events[k].errors[0] + 1e-14);
    CHECK(events[k].errors[0] < 1e-7);
  }
}

HopfPoint hopf_of(const std::string& text, double value) {
  System system = system_of(text);
  return find_hopf_point(system, 0, value);
}

}  // namespace

TEST_SUITE("equilibria") {
  TEST_CASE("a chain that takes sparse factors has the Hopf point of one cell") {
    const HopfPoint hopf = hopf_of(
        "param K = 1.4\nsize n = 25\nlet u[0] = u[1], u[n + 1] = u[n]\nequilibrium u = 1.3\n"
        "for i in 1..n: u[i]' = 200*(u[i - 1] - 2*u[i] + u[i + 1]) + u[i]*(K - u[i](t - 1))",
        1.5);
    CHECK(std::abs(hopf.parameters[0] - pi / 2) < 1e-11);
    CHECK(std::abs(hopf.state[7] - pi / 2) < 1e-11);
    CHECK(hopf.criticality == "supercritical");
  }

  TEST_CASE("a branch folds, and crosses another") {
    const auto branches = branches_of(
        "param mu = -0.75\nx' = x*(mu + 2*x - x^2)\nhistory x = 1 + sqrt(1 + mu)", {-1.5, 0.5});
    REQUIRE(branches.size() == 2);
    CHECK(branches[1].parent == 0);
    for (const PointRecord& point : branches[1].points) {
      const double value = point.parameters[0];
      const Equilibrium& equilibrium = equilibrium_of(point);
      CHECK(equilibrium.verdict.stability == (std::abs(value) < 1e-9 ? Stability::undecided
                                              : value < 0            ? Stability::stable
                                                                     : Stability::unstable));
    }
    check_all_events(branches, {{EventType::fold, -1}, {EventType::branch_point, 0}});
    for (const PointRecord& point : branches[0].points) {
      const double value = point.parameters[0];
      const Equilibrium& equilibrium = equilibrium_of(point);
      const double x = equilibrium.state[0];
      CHECK(std::abs(value + 2 * x - x * x) < 1e-12);
      if (std::abs(x * (1 - x)) > 1e-6)
        CHECK(equilibrium.verdict.unstable == (x > 0 && x < 1 ? 1 : 0));
    }
  }

  TEST_CASE("a pitchfork is one branch point from either side, and a broken one is none") {
    for (const char* start :
         {"param p = -0.5\nhistory x = 0\n", "param p = 0.5\nhistory x = 1\n", "param p = 0\n"}) {
      const auto branches = branches_of(std::string(start) + "x' = p*x - x(t - 0.1)^3", {-1, 1});
      CHECK(branches.size() == 2);
      check_all_events(branches, {{EventType::branch_point, 0}});
    }
    const auto broken =
        branches_of("param p = 0.9\nx' = p*x - x^3 + 2e-6\nhistory x = -1", {-1, 1});
    CHECK(broken.size() == 2);
    check_all_events(broken, {{EventType::fold, 3e-4}});
  }

  TEST_CASE("two folds within a step are found") {
    const double turn = 2 * std::pow(1e-3 / 3, 1.5);
    check_all_events(branches_of("param p = -1\nx' = p - (x - 1)^3 + 1e-3*(x - 1)", {-1, 1}),
                     {{EventType::fold, -turn}, {EventType::fold, turn}});
  }

  TEST_CASE("branches close, run off, and have points on branch points") {
    const auto circle = branches_of("param p = 0.2\nx' = x*(1 - p^2 - (x - 0.5)^2)", {-2, 2});
    REQUIRE(circle.size() == 2);
    CHECK(circle[1].ends[0].stop == Stop::closed);
    const auto pole = branches_of("param p = 1\nx' = 1 - p*x", {0, 2});
    REQUIRE(pole.size() == 1);
    CHECK(pole[0].ends[0].stop == Stop::unbounded);
    const auto marked =
        branches_of("param p = 0.7\nx' = (x - sin(p))*(p - 2*x)\nhistory x = 0.3", {-1, 1}, {0});
    REQUIRE(marked.size() == 2);
    for (const Branch& branch : marked)
      CHECK(std::ranges::count(branch.points, 0.0,
                               [](const PointRecord& point) { return point.parameters[0]; }) == 1);
  }

  TEST_CASE("every switch of stability of a weakly coupled oscillator is found") {
    // lambda^2 + d lambda + w^2 = k exp(-lambda tau), with (w^2 - omega^2)^2 + d^2 omega^2 = k^2.
    const double d = 0.05;
    const double w = 8;
    const double k = 0.45;
    Expected expected;
    for (const double side : {-1.0, 1.0}) {
      const double middle = w * w - d * d / 2;
      const double omega =
          std::sqrt(middle + side * std::sqrt(middle * middle - std::pow(w, 4) + k * k));
      const double phase = 2 * pi - std::arg(Complex(w * w - omega * omega, d * omega));
      for (int turns = 0; phase + 2 * pi * turns < 6 * omega; ++turns)
        expected.emplace_back(EventType::hopf, (phase + 2 * pi * turns) / omega);
    }
    std::ranges::sort(expected);
    check_all_events(
        branches_of("param tau = 1\nx' = v\nv' = -0.05*v - 64*x + 0.45*x(t - tau) - x^3", {0.1, 6}),
        expected);
  }

  TEST_CASE("many Hopf points within one step are all found") {
    Expected expected;
    for (int k = 11; k >= 0; --k) expected.emplace_back(EventType::hopf, 1 / (pi * (4 * k + 1)));
    check_all_events(branches_of("param p = 1\nx' = p - sqrt(x(t - 1))\nhistory x = 1", {0.007, 2}),
                     expected);
  }

  TEST_CASE("a symmetry makes two pairs cross at once") {
    const auto branches =
        branches_of("param r = 1\nx' = -r*sin(x(t - 1))\ny' = -r*sin(y(t - 1))", {1, 2});
    check_all_events(branches, {{EventType::hopf, pi / 2}});
    CHECK(branches[0].events[0].multiplicity == 2);
    CHECK(branches[0].events[0].criticality == "degenerate");
  }

  TEST_CASE("a branch comes once, though the model's own value is a double branch point") {
    const auto branches = branches_of(
        "param k = 1\nlet f(u) = -k*tanh(u)\na' = f(b) + f(c) - a\nb' = f(a) + f(c) - b\n"
        "c' = f(a) + f(b) - c\nhistory a = 0.1, b = 0.2",
        {0, 2});
    const auto is_zero = [](const Branch& branch) { return branch.points[0].parameters[0] == 0; };
    REQUIRE(std::ranges::count_if(branches, is_zero) == 1);
    const std::vector<Event>& events = std::ranges::find_if(branches, is_zero)->events;
    REQUIRE(events.size() == 1);
    CHECK(events[0].multiplicity == 2);
  }

  TEST_CASE("the first Lyapunov coefficient has its closed forms") {
    // Wright's equation: c1 = (pi / 2) (1 - 3i) / (5 (1 + i pi / 2)).
    const HopfPoint wright = hopf_of("param r = 1\ny' = -r*y(t - 1)*(1 + y)", 1);
    const double l1 = (Complex(1, -3) / Complex(5, 2.5 * pi)).real();
    CHECK(std::abs(wright.lyapunov.value - l1) <= wright.lyapunov.error);
    CHECK(wright.lyapunov.error < 1e-8);
    CHECK(std::abs(wright.parameters[0] - pi / 2) <= wright.error + epsilon);
    CHECK(wright.error < 1e-13);
    CHECK(wright.crossing_speed == doctest::Approx(2 * pi / (4 + pi * pi)));
    // The normal form, in bent coordinates: l1 = 2c for a vector of length 1.
    Noise noise(5);
    for (const double c : {-1.0, 1e-3, -1e-6, 1e-7, 0.0}) {
      const HopfPoint hopf =
          hopf_of(formatted("param p = 0\nlet y = Y - 3 - ({1})*x^2\nlet s = x^2 + y^2\nlet g = p "
                            "+ ({0})*s - s^2\n"
                            "x' = g*x - y\nY' = g*y + x + 2*({1})*x*(g*x - y)\nequilibrium Y = 3",
                            c, noise()),
                  0);
      CHECK(std::abs(hopf.lyapunov.value - 2 * c) <= hopf.lyapunov.error);
      CHECK(hopf.criticality == (c < 0 ? "supercritical" : c > 0 ? "subcritical" : "degenerate"));
    }
  }

  TEST_CASE("criticality is the limit at zero amplitude, where the equations are rough too") {
    const auto with_force = [](const std::string& force) {
      return hopf_of("param p = 0.1\nx' = v\nv' = p*v - x + " + force, 0.1).criticality;
    };
    CHECK(with_force("-v*abs(v)") == "supercritical");
    CHECK(with_force("x*abs(x)") == "degenerate");
    CHECK(with_force("v^3 + 1e-6*(tanh(300*v) - 300*v)") == "supercritical");
    CHECK(with_force("max(0, v - 0.5)") == "degenerate");
    CHECK(with_force("0") == "degenerate");
  }

  TEST_CASE("the nearest Hopf point may belong to any equilibrium, also behind folds") {
    const HopfPoint unguessed = hopf_of(
        "param tau = 6\nx' = 0.2*x(t - tau)/(1 + x(t - tau)^10) - 0.1*x\nhistory x = 0.5", 5);
    CHECK(std::abs(unguessed.parameters[0] - std::acos(-0.25) / std::sqrt(0.15)) <=
          unguessed.error + 2e-15);
    CHECK(unguessed.state[0] == doctest::Approx(1));
    // On p = z^3 - 3z, with Hopf points at z = -1.9 and, behind both folds, at z = 1.75.
    const HopfPoint behind = hopf_of(
        "param p = 0\nz' = p + 3*z - z^3\nlet g = (z + 1.9)*(z - 1.75) - x^2 - y^2\n"
        "x' = g*x - y\ny' = g*y + x\nhistory z = -1.7",
        0);
    CHECK(behind.parameters[0] == doctest::Approx(1.75 * 1.75 * 1.75 - 3 * 1.75));
    // No equilibrium exists at the value asked for.
    CHECK(hopf_of("param p = 0.3\nx' = p - x(t - 1)^2\nhistory x = 0.5", -0.1).parameters[0] ==
          doctest::Approx(pi * pi / 16));
  }

  TEST_CASE("a narrow kernel has its Hopf point") {
    const HopfPoint hopf = hopf_of(
        "param r = 2\ny' = r*y*(1 - integral(exp(-((s - 1)/0.01)^2/2)/(0.01*sqrt(2*pi))*y(t - s), "
        "s, 0, 2))\nhistory y = 0.9",
        1.5);
    CHECK(std::abs(hopf.parameters[0] - pi / 2 * std::exp(pi * pi * 1e-4 / 8)) <= hopf.error);
    CHECK(hopf.criticality == "supercritical");
  }
}

}  // namespace orbitau::core::test
