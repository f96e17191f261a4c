#include "algebra/random.hpp"
#include "polynomial/kernel_cuts.hpp"
#include "polynomial/kernel_table.hpp"
#include "polynomial/lag_rule.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

/// The right-hand side at t = 0.3, for the state 1 on a mesh of one piece of degree 2.
double on_one_piece(const std::string& right_side) {
  System system = system_of("period 1\nx' = " + right_side);
  Vector values(2);
  system.right_sides(PeriodicOrbit::constant(Vector{1.0}, 1, Mesh(), 2), Vector{0.3, 0.9}, values);
  return values[0];
}

using Shape = std::function<double(double)>;

Window tabulated_window(const Shape& shape, double near, double far) {
  const SampledFunctions sampled{
      1, [&shape](View lags, Span values) { std::ranges::transform(lags, values.begin(), shape); }};
  const Vector cuts = resolving_cuts(sampled, near, far, {1.0});
  return {near, far, true, 0, 0, cuts, std::make_shared<const KernelTable>(sampled, cuts, epsilon)};
}

const std::vector<Shape>& awkward_shapes() {
  static const std::vector<Shape> shapes{
      [](double s) { return std::exp(-20 * (s - 1) * (s - 1)); },
      [](double s) { return std::pow(s, 1.5) * std::exp(-12 * s); },
      [](double s) { return 1 / std::sqrt(s); },
      [](double s) { return s < 1 ? 1 + s : 0.3 * std::exp(-s); },
      [](double s) { return 1.1 + std::cos(40 * s); }};
  return shapes;
}

}  // namespace

TEST_SUITE_BEGIN("kernels");

TEST_CASE("narrow, singular and oscillating kernels are integrated on a mesh of one piece") {
  const std::vector<std::pair<std::string, double>> integrals{
      {"exp(-(s - 0.77)^2/2e-10)/(1e-5*sqrt(2*pi))", 1},
      {"(1 + exp(-(s - 1.234)^2/2e-8)/(1e-4*sqrt(2*pi)))", 3},
      {"1e-4/(1e-8 + (s - 1)^2)", 2 * std::atan(1e4)},
      {"exp(-(log(s) - 0.1)^2/2e-6)/(s*1e-3*sqrt(2*pi))", 1},
      {"exp(-(s - 1 - 0.5*sin(2*pi*t))^2/2e-4)/(1e-2*sqrt(2*pi))", 1},
      {"500*exp(-500*s)", 1},
      {"1e4*s*exp(-100*s)", 1},
      {"cos(200*s)", std::sin(400) / 200},
      {"sqrt(s)", 2 * std::sqrt(8) / 3}};
  for (const auto& [kernel, value] : integrals) {
    CHECK(std::abs(on_one_piece("integral(" + kernel + "*x(t - s), s, 0, 2)") - value) < 1e-10);
    CHECK(std::abs(on_one_piece("x*integral(" + kernel + ", s, 0, 2)") - value) < 1e-10);
  }
}

TEST_CASE("the operator resolves a narrow kernel on one piece") {
  // With a Gaussian of width w at 1, the root l needs the gain l exp(l - l^2 w^2 / 2).
  const double gain = 0.4 * std::exp(0.4 - 0.16 * 1e-6 / 2);
  const Spectrum spectrum = linear_spectrum(
      "param g = 1\nperiod 1\nx' = g*integral(exp(-(s - 1)^2/2e-6)/(1e-3*sqrt(2*pi))*x(t - s), s, "
      "0, 2)",
      1, 12, {{"g", gain}});
  CHECK(miss(spectrum, std::exp(0.4)) < 1e-11);
}

TEST_CASE("a table keeps the relative accuracy of a tail, and no stretch passes a jump") {
  for (const Shape& shape : awkward_shapes()) {
    const Window window = tabulated_window(shape, 0, 2.3);
    double worst = 0;
    for (int k = 1; k < 230; ++k)
      worst = std::max(worst, std::abs(window.shape_at(0.01003 * k) / shape(0.01003 * k) - 1));
    CHECK(worst < 3e-13);
  }
  CHECK(tabulated_window(awkward_shapes()[3], 0, 2.3).table->reach(1.01) == doctest::Approx(0.01));
}

TEST_CASE("sums over a tree of moments agree with direct quadrature, value and weights") {
  Noise noise(3);
  Vector boundaries{-2.5};
  while (boundaries.back() < 2) boundaries.push_back(boundaries.back() + 0.021 + 0.02 * noise());
  Vector times;
  for (int k = 0; k < 20; ++k) times.push_back(0.093 * k);
  // The past is far larger than the present, so that the tails count.
  Vector coefficients(3 * boundaries.size());
  for (int k = 0; k < count(coefficients); ++k)
    coefficients[k] = (k % 3 == 0 ? 3 + noise() : noise()) * std::exp(-12 * boundaries[k / 3]);
  for (const Shape& shape : awkward_shapes()) {
    const Window window = tabulated_window(shape, 0, 2.3);
    WindowIntegral summed;
    WindowIntegral direct;
    summed.plan(window, {boundaries, 3, 8}, times, [](View at, View, Span values) {
      for (int k = 0; k < count(at); ++k) values[k] = 2 + std::cos(at[k]);
    });
    direct.plan({.near = 0, .far = 2.3, .cuts = window.cuts}, {boundaries, 3, 10}, times,
                [&](View at, View lags, Span values) {
                  for (int k = 0; k < count(at); ++k)
                    values[k] = (2 + std::cos(at[k] - lags[k])) * shape(lags[k]);
                });
    double worst = 0;
    for (int q = 0; q < count(times); ++q) {
      const double wanted = direct.value(q, {coefficients.data(), 3});
      double by_weights = 0;
      summed.for_each_weight(q, 0, [&](Index piece, const double* weights) {
        by_weights += dot(weights, &coefficients[3 * piece], 3);
      });
      worst = std::max({worst, std::abs(summed.value(q, {coefficients.data(), 3}) / wanted - 1),
                        std::abs(by_weights / wanted - 1)});
    }
    CHECK(worst < 1e-12);
  }
}

TEST_CASE("a kernel that mixes the time with the lag is summed as it is for each time alone") {
  constexpr int terms = 3;
  Vector boundaries = Mesh::uniform(400).points();
  scale(boundaries, 4);
  Vector times;
  for (int k = 0; k < 700; ++k) times.push_back(2 + 0.00283 * k);
  Vector coefficients(terms * boundaries.size());
  Noise(4).fill(coefficients);
  using Mixed = std::function<double(double, double)>;
  const Mixed smooth = [](double t, double lag) {
    return std::exp(-std::pow(lag - std::cos(t), 2));
  };
  const Mixed pulsed = [&](double t, double lag) {
    return smooth(t, lag) + (std::abs(t - 2.7311) < 0.002 ? 1 : 0);
  };
  const Mixed kinked = [](double t, double lag) { return std::abs(lag - 0.4 * t); };
  for (const Mixed* mixed : {&smooth, &pulsed, &kinked}) {
    Index samples = 0;
    const Kernel kernel = [&](View at, View lags, Span values) {
      samples += std::ssize(at);
      for (int k = 0; k < count(at); ++k) values[k] = (*mixed)(at[k], lags[k]);
    };
    WindowIntegral together;
    together.plan({0.1, 1.9}, {boundaries, terms, 5}, times, kernel);
    // One by one, each time would take 5 samples on each of 180 pieces.
    if (mixed == &smooth) CHECK(samples < 900 * std::ssize(times) / 4);
    double worst = 0;
    for (int q = 0; q<count(times); q += q> 250 && q < 265 ? 1 : 9) {
      WindowIntegral alone;
      alone.plan({0.1, 1.9}, {boundaries, terms, 5}, View(&times[q], 1), kernel);
      const double wanted = alone.value(0, {coefficients.data(), terms});
      double by_weights = 0;
      together.for_each_weight(q, 0, [&](int piece, const double* weights) {
        by_weights += dot(weights, &coefficients[Index{piece} * terms], terms);
      });
      worst = std::max({worst, std::abs(by_weights - wanted),
                        std::abs(together.value(q, {coefficients.data(), terms}) - wanted)});
    }
    CHECK(worst < 1e-13);
  }
}

TEST_CASE("a rule in the lag pays nothing for a singular shape, and is cut at a jump of the past") {
  const Window window = tabulated_window(awkward_shapes()[2], 0, 4);
  const Vector steps = {-5, -3, -2, -1, 0};
  LagRule rule;
  const auto integral = [&rule](const Shape& past) {
    return rule.integrate(
        [&past](View times, Span values) { std::ranges::transform(times, values.begin(), past); });
  };
  rule.lay(window, {steps, {}, 1}, 0);
  CHECK(rule.samples() == 2 * LagRule::panel_points);
  CHECK(std::abs(integral([](double u) { return std::exp(u); }) - std::sqrt(pi) * std::erf(2)) <
        1e-11);
  rule.lay(window, {steps, Vector{-2.25}, 1}, 0);
  CHECK(std::abs(integral([](double u) { return u > -2.25 ? 1.0 : 0.0; }) - 3) < 1e-11);

  // Within one epoch, only what lies after the last step is read again.
  const auto step_at_zero = [](double height) {
    return [height](double u) { return u < 0 ? 1.0 : height; };
  };
  const Vector kink{0.0};
  std::vector<int> samples;
  for (const double height : {0.0, 3.0}) {
    rule.lay(window, {steps, kink, 1, 7}, 0.25);
    samples.push_back(rule.samples());
    CHECK(std::abs(integral(step_at_zero(height)) - (3 + height)) < 1e-11);
  }
  CHECK(samples[1] < samples[0]);
}

TEST_CASE("a term of an integrand that holds only the present is a constant's integral") {
  CHECK(std::abs(on_one_piece("integral(exp(-s)*(x(t - s) - 3*x), s, 0, 1)") -
                 2 * (std::exp(-1) - 1)) < 1e-13);
  CHECK(std::abs(on_one_piece("integral(sqrt(s)*(x(t - s) - 3*x), s, 0, 1)") + 4.0 / 3) < 1e-12);
}

TEST_CASE("a table follows the parameters of its kernel") {
  System system = system_of("param p = 0.5\nperiod 1\nx' = integral(s^p*x(t - s), s, 0, 1)");
  for (const double power : {0.5, 2.5, 0.25}) {
    system.set_parameter(0, power);
    Vector value(1);
    system.right_sides(PeriodicOrbit::constant(Vector{1.0}, 1, Mesh(), 2), Vector{0.3}, value);
    CHECK(std::abs(value[0] - 1 / (power + 1)) < 1e-12);
  }
}

TEST_CASE("a kernel that no panels resolve is reported") {
  CHECK_MENTIONS(
      message_of<NoResult>([] { on_one_piece("integral(cos(1e6*s)*x(t - s), s, 0, 2)"); }),
      "varies too fast");
}

TEST_CASE("a jump that moves with time gets short panels, wherever it lies in the window") {
  for (const double least : {0.0, 3.0}) {
    const double found = on_one_piece("integral(heaviside(s^2 - sin(pi*t)^2 - " +
                                      std::to_string(least) + ")*x(t - s), s, 0, 2)");
    CHECK(std::abs(found - (2 - std::sqrt(std::pow(std::sin(0.3 * pi), 2) + least))) < 2e-4);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
