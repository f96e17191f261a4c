#include "model/angles.hpp"
#include "model/conserved.hpp"
#include "model/probes.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("symmetries");

TEST_CASE("the free rotations are the shifts of the angles that change no equation") {
  const auto rotations_of = [](const std::string& text) {
    const System system = system_of(text);
    std::vector<Vector> directions;
    for (const Rotation& rotation : system.angles().rotations())
      directions.push_back(rotation.direction);
    return directions;
  };
  using Directions = std::vector<Vector>;
  CHECK(rotations_of("angle a\na' = 2 + sin(a)").empty());
  CHECK(rotations_of("angle a\nr' = 1 - r\na' = r + sin(a(t - 1) - a)") == Directions{{0, 1}});
  CHECK(rotations_of("angle a, b\na' = 1 + sin(2*b - a)\nb' = cos(a - 2*b(t - 1))") ==
        Directions{{1, 0.5}});
  CHECK(rotations_of("angle a, b, c\na' = sin(b - a)\nb' = 1\nc' = sin(c(t - 1) - c)") ==
        Directions{{1, 1, 0}, {0, 0, 1}});
  // A jump has no derivative, and still breaks the symmetry.
  CHECK(rotations_of("angle a\na' = 2 + sign(sin(a))").empty());
}

TEST_CASE("an advance splits into whole turns and the rates of the free rotations") {
  System system = system_of("angle a, b\na' = 1 + sin(b - a)\nb' = 3");
  Angles& angles = system.angles();
  PeriodicOrbit orbit = PeriodicOrbit::constant(Vector{0, 0}, 4, Mesh(), 1);
  const Vector advance{1, 1 + 4 * pi};
  orbit.profile.set_advance(advance);
  CHECK(angles.rates(orbit) == Vector{0.25});
  CHECK(angles.winding(advance) == Vector{0, 4 * pi});
  CHECK(angles.winding(Vector{1, 1}).empty());
  CHECK(angles.advance(angles.winding(advance), angles.rates(orbit), orbit.period) == advance);

  const Vector gains{1, 1.05 + 4 * pi};
  CHECK(angles.nearest_advance(gains, 0.1).value_or(Vector{}) == advance);
  CHECK_FALSE(angles.nearest_advance(gains, 0.01).has_value());
}

TEST_CASE("an angle advances only by turns after which the equations repeat") {
  System system = system_of("angle x\nx' = 2 + sin(x/2)");
  CHECK(is_invariant_under(system, Vector{4 * pi}));
  CHECK_FALSE(is_invariant_under(system, Vector{2 * pi}));
  CHECK(system.angles().nearest_advance(Vector{12.5}, 0.1).value_or(Vector{}) == Vector{4 * pi});
  CHECK_FALSE(system.angles().nearest_advance(Vector{6.3}, 0.1).has_value());
  CHECK_MENTIONS(message_of<BadInput>([] { system_of("angle x\nx' = 2 - x"); }), "x is no angle");
}

TEST_CASE("a delay makes a right side depend on the rate of a rotation") {
  // On a = rate*t the right side is sin(-3*rate).
  System system = system_of("angle a\na' = sin(a(t - 3) - a)");
  PeriodicOrbit orbit = PeriodicOrbit::constant(Vector{0.0}, 2, Mesh(), 1);
  orbit.profile.set_advance({0.8});
  Vector derivative(1);
  system.angles().rate_derivative(0, orbit, Vector{0.3}, derivative);
  CHECK(std::abs(derivative[0] + 3 * std::cos(1.2)) < 1e-14);
}

TEST_CASE("a conserved quantity has its excess over the level, and the derivatives of that") {
  System system = system_of(
      "param tau = 0.5, level = 2\nx' = x(t - tau) - x\n"
      "conserved x + integral(x(t - s), s, 0, tau) = level");
  constexpr double tau = 0.5;
  constexpr double frequency = 2;
  const auto sample = [](int, double phase, Span values) { values[0] = std::cos(2 * pi * phase); };
  const PeriodicOrbit orbit{PiecewisePolynomial::interpolating(Mesh::uniform(8), 14, 1, sample),
                            2 * pi / frequency};
  Conserved& conserved = system.conserved();
  const double in_transit = std::sin(frequency * tau) / frequency;
  CHECK(std::abs(conserved.excess(orbit)[0] - (1 + in_transit - 2)) < 1e-13);
  CHECK(std::abs(conserved.parameter_derivative(0, orbit)[0] - std::cos(frequency * tau)) < 1e-13);
  CHECK(conserved.parameter_derivative(1, orbit)[0] == -1);
  CHECK(std::abs(conserved.stretch_derivative(orbit)[0] -
                 (in_transit - tau * std::cos(frequency * tau))) < 1e-13);
}

TEST_CASE("a quantity is refused if it drifts even slightly, or follows from the others") {
  const auto refusal_of = [](const std::string& text) {
    return message_of<BadInput>([&] { system_of(text); });
  };
  const std::string energy = "\nconserved y^2/2 - cos(x) = 0";
  CHECK(refusal_of("x' = y\ny' = -sin(x)" + energy) == "nothing was thrown");
  CHECK_MENTIONS(refusal_of("x' = y\ny' = -sin(x) - 1e-9*y" + energy), "is not conserved");
  CHECK_MENTIONS(refusal_of("x' = y\ny' = -sin(x)" + energy + "\nconserved y^2 - 2*cos(x) = 0"),
                 "follows from the other");
}

TEST_CASE("a probe is reproducible, and its derivative state is the slope of its state") {
  System system = system_of("x'' = -x(t - 1)\nhistory x = 100");
  for (int number = 0; number < 4; ++number) {
    const PeriodicOrbit probe = Probes(system).function(number);
    const double value = probe.profile.value(0, 0.3);
    CHECK(value == Probes(system).function(number).profile.value(0, 0.3));
    CHECK(value != Probes(system).function(number + 1).profile.value(0, 0.3));
    CHECK(std::abs(value - 100) < 80);
    CHECK(std::abs(probe.profile.derivative().value(0, 0.3) / probe.period -
                   probe.profile.value(1, 0.3)) < 1e-8);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
