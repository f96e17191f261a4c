#include "model/linearization.hpp"
#include "model/printer.hpp"
#include "support.hpp"
#include "symbolic/formulas.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("linearization");

namespace {

constexpr double wave_period = 2.1;
const Vector wave_times{0.2, 0.95, 1.7};

/// One model for each kind of term, with the parameters a and b and the states x and y.
const std::vector<std::string> models_of_each_kind{
    "x' = a*x*(1 - y(t - b))\ny' = x(t - a)^3/(1 + y^2) - x(t - a*b)",
    "x' = -x(t - b - a*y)\ny' = sin(x(t - 1 - a*x(t - b)))*y",
    "period 2.1\nx' = -x(t - b + a*cos(2*pi*t/2.1))^2\ny' = x*y*sin(2*pi*t/2.1)",
    "x' = tanh(integral(s^2*exp(-a*s)*y(t - s)^2, s, a, 2*b))\ny = x*integral(x(t - s), s, 0, b)",
    "x' = integral(cos(a*s^2)*x(t - s)*y(t - s - b), s, 0, 1)\ny' = integral(x(s)^2, s, t - b, t)",
    "x' = integral(tanh(x(t - s) - y*s), s, 0, b)\ny' = integral(y(t - b*s)^2, s, a, 1)",
    "x' = integral(exp(-s)*x(t - s)^2, s, a + 0.3*y, 2*b + x(t - a))\ny' = -y",
    "x' = integral(s*exp(-5*a*s)*sin(y(t - s)), s, 0, inf)\ny' = x",
    "x' = integral(max(0, a - abs(s - b))*y(t - s)^2, s, 0, 3)\ny' = abs(x - a) + min(x, y(t - b))",
    "x' = y\ny = a*y(t - b)*x + root(u^3 + u - a, u, 1)*x^2"};

System system_with(const std::string& equations, const Values& values = {}) {
  return system_of("param a = 0.7, b = 1.3\n" + equations, values);
}

double wave_perturbation(int state, double time) {
  return 0.3 * state + std::cos(2 * pi * time / wave_period + 2 * state);
}

PeriodicOrbit perturbed_waves(double amount = 0) {
  const auto sample = [amount](int, double phase, Span values) {
    for (int i = 0; i < 2; ++i) {
      values[i] = 0.3 + 0.4 * std::sin(2 * pi * phase + i) +
                  amount * wave_perturbation(i, phase * wave_period);
    }
  };
  return {PiecewisePolynomial::interpolating(Mesh::uniform(12), 12, 2, sample), wave_period};
}

/// The right sides at the phases of wave_times.
Vector right_sides_on(System& system, const PeriodicOrbit& orbit) {
  Vector times = wave_times;
  scale(times, orbit.period / wave_period);
  Vector rows(2 * times.size());
  system.right_sides(orbit, times, rows);
  return rows;
}

/// The linear equation's right sides for the perturbation, as linear_equation.hpp defines them.
Vector linear_right_sides(LinearEquation& linear, double time) {
  const EquationShape& shape = linear.shape();
  Vector coefficients(shape.terms());
  linear.coefficients(View(&time, 1), coefficients);
  Vector sums(shape.states(), 0.0);
  int k = 0;
  for (; k < count(shape.point_terms); ++k) {
    auto [equation, state, delay] = shape.point_terms[k];
    if (shape.varying_delay(k) >= 0)
      linear.delays(shape.varying_delay(k), View(&time, 1), Span(&delay, 1));
    sums[equation] += coefficients[k] * wave_perturbation(state, time - delay);
  }
  for (const IntegralTerm& term : shape.integral_terms) {
    const StateIntegral& integral = shape.integrals[term.integral];
    const Window& window = integral.window;
    Vector limits{window.near, window.far};
    if (shape.varying_window(term.integral) >= 0)
      linear.delays(shape.varying_window(term.integral), View(&time, 1), limits);
    const auto integrand = [&](double lag) {
      double kernel = 0;
      linear.kernel(term.integral, Vector{window.separated ? time - lag : time}, Vector{lag},
                    Span(&kernel, 1));
      return kernel * window.shape_at(lag) * wave_perturbation(integral.state, time - lag);
    };
    sums[term.equation] +=
        coefficients[k++] * reference_integral(integrand, limits[0], limits[1], 200);
  }
  return sums;
}

/// The distance of a derivative from the central difference of a function.
double distance_from_difference(Vector derivative, const std::function<Vector(double)>& function) {
  constexpr double step = 1e-6;
  add_scaled(derivative, -0.5 / step, function(step));
  add_scaled(derivative, 0.5 / step, function(-step));
  return norm(derivative);
}

}  // namespace

TEST_CASE("the linearization matches differences of the right sides, for each kind of term") {
  const PeriodicOrbit orbit = perturbed_waves();
  for (const std::string& equations : models_of_each_kind) {
    CAPTURE(equations);
    System system = system_with(equations);
    Linearization& linear = system.linearize(orbit);
    Vector rows(2 * wave_times.size());
    for (int k = 0; k < count(wave_times); ++k) {
      const Vector sums = linear_right_sides(linear, wave_times[k]);
      for (int i = 0; i < 2; ++i) rows[i * wave_times.size() + k] = sums[i];
    }
    CHECK(distance_from_difference(rows, [&](double step) {
            return right_sides_on(system, perturbed_waves(step));
          }) < 1e-8);
  }
}

TEST_CASE("the derivatives by a parameter and by the period match differences") {
  const PeriodicOrbit orbit = perturbed_waves();
  for (const std::string& equations : models_of_each_kind) {
    CAPTURE(equations);
    System system = system_with(equations);
    Vector by_period(2 * wave_times.size());
    system.stretch_derivative(orbit, wave_times, by_period);
    CHECK(distance_from_difference(by_period, [&](double step) {
            return right_sides_on(system, {orbit.profile, wave_period * std::exp(step)});
          }) < 1e-8);
    for (const int index : {0, 1}) {
      Vector alone(by_period.size());
      system.parameter_derivative(index, orbit, wave_times, alone);
      CHECK(distance_from_difference(alone, [&](double step) {
              System moved = system_with(equations, {{system.model().parameters[index].name,
                                                      system.parameter(index) + step}});
              return right_sides_on(moved, orbit);
            }) < 1e-8);
      Vector both(2 * alone.size());
      system.parameter_and_stretch_derivatives(index, orbit, wave_times, both);
      alone.insert(alone.end(), by_period.begin(), by_period.end());
      subtract(both, alone, both);
      CHECK(norm(both) < 1e-13);
    }
  }
}

TEST_CASE("at its equilibrium the logistic equation has the coefficients 0 and -r") {
  System system = system_of("logistic");
  const PeriodicOrbit rest = PeriodicOrbit::constant(Vector{1.0}, 4, Mesh(), 1);
  Linearization& linear = system.linearize(rest);
  REQUIRE(linear.shape().terms() == 2);
  Vector coefficients(2);
  linear.coefficients(Vector{0.5}, coefficients);
  std::map<double, double> by_delay;
  for (int k = 0; k < 2; ++k) by_delay[linear.shape().point_terms[k].delay] = coefficients[k];
  CHECK(by_delay == std::map<double, double>{{0, 0}, {1, -2.3}});
  CHECK(linear.shape().period == 4);
  CHECK(print_linearization(system, linear, 0) == "(1 - y(t - 1))*r*dy - r*y*dy(t - 1)");
}

TEST_CASE("a delay that depends on a state varies only along an orbit on which that state does") {
  System system = system_with("x' = -x(t - b - y)\ny' = x");
  const auto term_of_x = [](const EquationShape& shape) {
    const auto is_delayed = [](const PointTerm& term) { return term.delay > 0; };
    return static_cast<int>(std::ranges::find_if(shape.point_terms, is_delayed) -
                            shape.point_terms.begin());
  };
  const PeriodicOrbit orbit = perturbed_waves();
  const EquationShape moving = system.linearize(orbit).shape();
  const int term = term_of_x(moving);
  REQUIRE(term < count(moving.point_terms));
  CHECK(moving.varying_delay(term) >= 0);
  // The range is that of samples.
  CHECK(std::abs(moving.shortest_delay(term) - 1.2) < 1e-3);
  CHECK(std::abs(moving.longest_delay() - 2.0) < 1e-3);

  const PeriodicOrbit rest = PeriodicOrbit::constant(Vector{0, 0.2}, 1, Mesh(), 1);
  const EquationShape still = system.linearize(rest).shape();
  CHECK(still.varying_delay(term) == -1);
  CHECK(still.point_terms[term].delay == 1.5);
}

TEST_CASE("a delay that is negative along the orbit is named with its place") {
  System system = system_with("x' = -x(t - y)\ny' = x");
  const PeriodicOrbit orbit = perturbed_waves();
  Linearization& linear = system.linearize(orbit);
  Vector delay(1);
  const std::string message = message_of<NoResult>([&] { linear.delays(0, Vector{1.25}, delay); });
  CHECK_MENTIONS(message, "test:2:");
  CHECK_MENTIONS(message, "negative at t = 1.25");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
