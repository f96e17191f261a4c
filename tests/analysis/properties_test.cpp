#include "algebra/random.hpp"
#include "io/orbit_file.hpp"
#include "language/parse.hpp"
#include "model/printer.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("properties");

namespace {

/// Seeded random expressions in two states and three parameters, smooth and of moderate size.
class Expressions {
 public:
  explicit Expressions(std::uint32_t seed) : noise_(seed) {}

  std::string model() {
    return formatted("param a = 0.7, b = 1.3, tau = 0.9\nx' = {}\ny = 0.1*({}) + x(t - b)\n",
                     expression(3, false), expression(3, false));
  }

 private:
  int pick(int choices) { return static_cast<int>((noise_() + 1) / 2 * choices); }

  std::string expression(int depth, bool inside) {
    const std::vector<std::string> leaves{
        "x", "y(t - tau)", "x(t - a*b)", "a", "b", "1.5", "root(u^3 + u - a, u, 1)"};
    const std::vector<std::string> moving{"x(t - s)", "y(t - s)", "s", "exp(-a*s)", "x(t - s - b)"};
    const std::vector<std::string> forms{"({} + {})",
                                         "({} - {})",
                                         "{}*{}",
                                         "{}/(2 + sin({}))",
                                         "-tanh({})^2*{}",
                                         "atan({})*exp(cos({}))",
                                         "(2 + cos({}))^sin({})",
                                         "sqrt(1 + ({})^2)*log(2 + ({})^2)"};
    if (depth == 0)
      return inside && pick(3) > 0 ? moving[pick(count(moving))] : leaves[pick(count(leaves))];
    if (!inside && pick(4) == 0) {
      return formatted("integral({}*x(t - s){}, s, a/2, a + tau)", expression(depth - 1, true),
                       pick(3) == 0 ? "*heaviside(s - b)" : "");
    }
    const std::string first = expression(depth - 1, inside);
    return formatted(fmt::runtime(forms[pick(count(forms))]), first, expression(depth - 1, inside));
  }

  Noise noise_;
};

PeriodicOrbit smooth_orbit(double period, double change = 0) {
  const auto sample = [change](int, double phase, Span values) {
    values[0] = 0.3 + 0.5 * std::sin(2 * pi * phase) + change * std::cos(2 * pi * phase);
    values[1] = 0.4 * std::cos(2 * pi * phase + 1) + change;
  };
  return {PiecewisePolynomial::interpolating(Mesh::uniform(12), 12, 2, sample), period};
}

const Vector sample_phases{0.1, 0.45, 0.8};

Vector at_period(double period) {
  Vector times = sample_phases;
  scale(times, period);
  return times;
}

Vector slopes_of(System& system, const PeriodicOrbit& orbit) {
  Vector rows(2 * sample_phases.size());
  system.right_sides(orbit, at_period(orbit.period), rows);
  return rows;
}

void check_derivative(Vector exact, const std::function<Vector(double)>& at) {
  constexpr double step = 1e-5;
  const double size = 1 + norm(exact);
  add_scaled(exact, -0.5 / step, at(step));
  add_scaled(exact, 0.5 / step, at(-step));
  CHECK(norm(exact) < 1e-6 * size);
}

/// The linear equation's right-hand side for the direction in which smooth_orbit changes.
Vector linear_slopes(LinearEquation& linear, const PeriodicOrbit& direction) {
  const EquationShape& shape = linear.shape();
  const Vector times = at_period(shape.period);
  Vector coefficients(shape.terms() * times.size());
  linear.coefficients(times, coefficients);
  Vector rows(2 * times.size(), 0.0);
  const double* next = coefficients.data();
  const auto read = [&](int state, double time) {
    return direction.profile.value(state, time / shape.period);
  };
  for (const PointTerm& term : shape.point_terms) {
    for (int k = 0; k < count(times); ++k)
      rows[term.equation * times.size() + k] += *next++ * read(term.state, times[k] - term.delay);
  }
  const QuadratureRule& rule = gauss_legendre(60);
  for (const IntegralTerm& term : shape.integral_terms) {
    const auto& [state, window] = shape.integrals[term.integral];
    for (int k = 0; k < count(times); ++k, ++next) {
      for (int j = 0; j < count(rule.nodes); ++j) {
        const double lag = from_local(rule.nodes[j], window.near, window.far);
        Vector kernel(1);
        linear.kernel(term.integral, Vector{times[k] - (window.separated ? lag : 0)}, Vector{lag},
                      kernel);
        rows[term.equation * times.size() + k] +=
            *next * (window.far - window.near) / 2 * rule.weights[j] * kernel[0] *
            window.shape_at(lag) * read(state, times[k] - lag);
      }
    }
  }
  return rows;
}

}  // namespace

TEST_CASE("printing and parsing agree") {
  const PeriodicOrbit orbit = smooth_orbit(2.1);
  for (std::uint32_t seed = 1; seed <= 60; ++seed) {
    const std::string text = Expressions(seed).model();
    CAPTURE(text);
    System system = system_of(text);
    const Model& model = system.model();
    const auto print = [&](int state) {
      return print_expression(model, model.graph, model.states[state].right_side, 1'000'000);
    };
    System again = system_of(
        formatted("param a = 0.7, b = 1.3, tau = 0.9\nx' = {}\ny = {}", print(0), print(1)));
    Vector difference = slopes_of(system, orbit);
    const double size = 1 + norm(difference);
    add_scaled(difference, -1, slopes_of(again, orbit));
    CHECK(norm(difference) < 1e-11 * size);
  }
}

TEST_CASE("derivatives by states, parameters and the period match finite differences") {
  constexpr double period = 2.1;
  const PeriodicOrbit orbit = smooth_orbit(period);
  PeriodicOrbit direction = smooth_orbit(period, 1);
  add_scaled(direction.profile.coefficients(), -1, orbit.profile.coefficients());
  for (std::uint32_t seed = 1; seed <= 60; ++seed) {
    const std::string text = Expressions(seed).model();
    CAPTURE(text);
    System system = system_of(text);
    check_derivative(linear_slopes(system.linearize(orbit), direction),
                     [&](double step) { return slopes_of(system, smooth_orbit(period, step)); });
    Vector rows(2 * sample_phases.size());
    system.stretch_derivative(orbit, at_period(period), rows);
    check_derivative(rows, [&](double step) {
      return slopes_of(system, {orbit.profile, period * std::exp(step)});
    });
    for (int k = 0; k < 3; ++k) {
      const double value = system.parameter(k);
      system.parameter_derivative(k, orbit, at_period(period), rows);
      check_derivative(rows, [&](double step) {
        system.set_parameter(k, value + step);
        return slopes_of(system, orbit);
      });
      system.set_parameter(k, value);
    }
  }
}

TEST_CASE("saving and loading agree, jumps included") {
  const auto model = parse_model("param k = 1\nx' = y\ny = k*x", "test");
  for (std::uint32_t seed = 1; seed <= 20; ++seed) {
    Noise noise(seed);
    Vector masses(5);
    for (double& mass : masses) mass = 1.1 + noise();
    PeriodicOrbit orbit = smooth_orbit(std::exp(30 * noise()));
    orbit.profile = orbit.profile.resampled(
        Density(Mesh::uniform(5), masses).equidistribute(static_cast<int>(seed), Mesh()),
        1 + static_cast<int>(seed % 9));
    const double value = noise();
    const SavedOrbit saved =
        parse_orbit(*model, format_orbit(*model, Vector{value}, orbit), "test");
    CHECK(saved.orbit.period == orbit.period);
    CHECK(saved.parameters.at(0) == value);
    REQUIRE(saved.orbit.profile.mesh() == orbit.profile.mesh());
    add_scaled(orbit.profile.coefficients(), -1, saved.orbit.profile.coefficients());
    CHECK(largest_magnitude(orbit.profile.coefficients()) < 1e-8);
  }
}

TEST_CASE("multipliers do not depend on the phase") {
  System system = system_of("mackey-glass");
  const Solution solution = solved(system, {.intervals = 30, .degree = 8});
  for (const int first : {3, 11, 24}) {
    const Spectrum turned =
        discretize(system, {solution.orbit.profile.rotated(first), solution.orbit.period}, {})
            .spectrum;
    for (const Multiplier& multiplier : solution.spectrum.multipliers)
      CHECK(miss(turned, multiplier.value) < 1e-9);
  }
}

TEST_CASE("multipliers do not depend on the units") {
  const std::string text =
      "param X = 1, Y = 1, T = 1\nx' = (x*(1 - x/(3*X)) - x*y/Y/(1 + x/X))/T\n"
      "y' = (x(t - T)*y(t - T)/(X + x(t - T)) - 0.3*y)/T\nhistory x = X, y = Y";
  const Solution plain = solved(text);
  Noise noise(9);
  for (int trial = 0; trial < 6; ++trial) {
    const Values units{{"X", std::pow(10, 25 * noise())},
                       {"Y", std::pow(10, 25 * noise())},
                       {"T", std::pow(10, 12 * noise())}};
    const Solution scaled = solved(text, units);
    CHECK(scaled.shortfall == "");
    CHECK(std::abs(scaled.orbit.period / units.at("T") / plain.orbit.period - 1) < 2e-8);
    for (const Multiplier& multiplier : plain.spectrum.multipliers)
      CHECK(miss(scaled.spectrum, multiplier.value) < 2e-8);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
