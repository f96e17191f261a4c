#include "equilibrium/search.hpp"

#include "algebra/dense.hpp"
#include "algebra/random.hpp"
#include "support.hpp"
#include "support/cancellation.hpp"
#include "support/format.hpp"

namespace orbitau::core::test {
namespace {

using States = std::vector<Vector>;

FoundEquilibria search_of(const std::string& text, const StateBox& box = {}, double effort = 1) {
  System system = system_of(text);
  SteadyEquations equations(system);
  return EquilibriumSearch(equations, box, effort).all();
}

/// Each entry has to be right to this share of itself, so a zero has to be exact.
void check_states(const States& found, const States& wanted, double share = 1e-10) {
  CHECK(found.size() == wanted.size());
  const auto is_close = [share](double a, double b) {
    return std::abs(a - b) <= share * std::abs(b);
  };
  for (const Vector& state : wanted) {
    INFO("the equilibrium with ", state.front(), " ... ", state.back());
    CHECK(std::ranges::count_if(
              found, [&](const Vector& x) { return std::ranges::equal(x, state, is_close); }) == 1);
  }
}

void check_complete(const std::string& text, const States& wanted, double effort = 1,
                    double share = 1e-10) {
  INFO(text);
  const FoundEquilibria found = search_of(text, {}, effort);
  CHECK(found.is_exhaustive);
  check_states(found.states, wanted, share);
}

void check_searched(const std::string& text, const States& wanted, double share = 1e-10) {
  INFO(text);
  const FoundEquilibria found = search_of(text);
  CHECK(!found.is_exhaustive);
  check_states(found.states, wanted, share);
}

double random_unit(Noise& noise) {
  return std::array{1e-9, 1.0, 1e12}.at(static_cast<int>(1.5 * (noise() + 1)));
}

struct Known {
  std::string text{};
  States states{};
};

// Equation i is a polynomial in x_i + mix * x_(i+1), written out so that it shows no factors.
Known random_polynomials(int size, Noise& noise) {
  Vector units;
  for (int i = 0; i < size; ++i) units.push_back(random_unit(noise));
  const double mix = 0.7 * noise();
  Known known{.states = {Vector(size)}};
  for (int i = size - 1; i >= 0; --i) {
    Vector coefficients{1};
    States longer;
    for (const double root : {noise() - 2.2, noise(), noise() + 2.2}) {
      coefficients.push_back(0);
      for (int k = count(coefficients) - 1; k > 0; --k)
        coefficients[k] -= root * coefficients[k - 1];
      for (Vector state : known.states) {
        state[i] = units[i] * (root - (i + 1 < size ? mix * state[i + 1] / units[i + 1] : 0));
        longer.push_back(state);
      }
    }
    known.states = longer;
    const std::string u = formatted("(x{}(t - 1)/{} + {}*x{}/{})", i, units[i],
                                    i + 1 < size ? mix : 0, (i + 1) % size, units[(i + 1) % size]);
    known.text.insert(0, formatted("x{0}' = {1}*({2}^3 + {3}*{2}^2 + {4}*{2} + {5})\n", i,
                                   units[i] * random_unit(noise), u, coefficients[1],
                                   coefficients[2], coefficients[3]));
  }
  for (int i = 0; i < size; ++i) known.text += formatted("equilibrium x{} = {}\n", i, units[i]);
  return known;
}

// Each set of species has one equilibrium, which counts if none of them is negative there.
Known random_community(int size, Noise& noise) {
  Known known;
  Vector units(size);
  Vector growth(size);
  Vector matrix(Index{size} * size);
  for (double& unit : units) unit = random_unit(noise);
  const double rate = random_unit(noise);
  for (int i = 0; i < size; ++i) {
    growth[i] = 0.7 + noise();
    known.text += formatted("x{0}' = {1}*x{0}", i, rate * growth[i]);
    for (int j = 0; j < size; ++j) {
      matrix[j * size + i] = (i == j ? 1 : 0.2) + 0.6 * noise();
      known.text += formatted(" - {}*x{}*x{}(t - {})", rate * matrix[j * size + i] / units[j], i, j,
                              1 / rate);
    }
    known.text += formatted("\nhistory x{} = {}\n", i, units[i]);
  }
  for (unsigned present = 0; present < 1U << size; ++present) {
    const auto lives = [present](int i) { return (present >> i & 1U) != 0; };
    Vector own = matrix;
    for (int k = 0; k < count(own); ++k) {
      if (!lives(k / size) || !lives(k % size)) own[k] = k / size == k % size ? 1 : 0;
    }
    invert(own, size);
    Vector state(size, 0.0);
    for (int k = 0; k < count(own); ++k) {
      if (lives(k / size) && lives(k % size))
        state[k % size] += units[k % size] * own[k] * growth[k / size];
    }
    if (std::ranges::min(state) >= 0) known.states.push_back(state);
  }
  return known;
}

}  // namespace

TEST_SUITE_BEGIN("search");

TEST_CASE("a state whose sign is preserved stays on its history's side") {
  check_complete("mackey-glass", {{1}, {0}});
  const std::string cells = "x' = 2*x(t - 1)/(1 + x(t - 1)^10) - x\n";
  check_complete(cells + "history x = -0.5", {{-1}, {0}});
  check_complete(cells, {{-1}, {0}, {1}});
  check_complete(cells + "history x = 0.5*cos(3*t)", {{-1}, {0}, {1}});
  check_complete("x' = 2*x(t - 1)/(1 + x(t - 1)^9.65) - x\nhistory x = 0.5", {{1}, {0}});
  // The second state can turn negative, and can then take the first with it.
  check_complete("x' = y - x\ny' = 1 - y(t - 1)^2\nhistory x = 1, y = 1", {{1, 1}, {-1, -1}});
}

TEST_CASE("closed forms are found completely") {
  const double arm = std::sqrt(72.0);
  check_complete("x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z",
                 {{0, 0, 0}, {arm, arm, 27}, {-arm, -arm, 27}});
  check_complete("x' = 2 - 6*x + x^2*y\ny' = 5*x - x^2*y", {{2, 2.5}});
  check_complete("x' = 8*x(t - 1)*exp(-x(t - 1)) - x", {{0}, {std::log(8)}});
  check_complete("x' = 2.5*y^2/(1 + y^2) - x\ny' = x(t - 1) - y", {{0, 0}, {0.5, 0.5}, {2, 2}});
  check_complete("x' = x*log(3/x(t - 1))\nhistory x = 1", {{3}});
  check_complete("x' = 1 + x^2", {});
  check_complete("x' = exp(-x)", {});
  check_complete("x' = 1/x - 1e-20", {{1e20}});
  check_complete("x' = x^2 - 2*x + 1 - 1e-10", {{1 - 1e-5}, {1 + 1e-5}}, 1, 1e-9);
  check_complete("x' = max(-1, min(1, 3*x(t - 1))) - x", {{-1}, {0}, {1}});
  check_complete("x' = 2*heaviside(x(t - 1) - 1) - x + 0.5", {{0.5}, {2.5}});
}

TEST_CASE("a pole is no equilibrium, and a tiny guess hides none") {
  check_complete("x' = (x - 3)*(x^2 - 2)^(-2)", {{3}});
  check_states(search_of("x' = (x - 3)*(x^2 - 2)^(-1)").states, {{3}});
  check_states(search_of("x' = (x - 3)/(x^2 - 2)").states, {{3}});
  check_complete("x' = x*(1 - x(t - 1))\nhistory x = 1e-40", {{0}, {1}});
}

TEST_CASE("integrals, slopes and delays that vary become plain formulas") {
  check_complete("gamma-logistic", {{0}, {1}});
  check_complete("neutral-logistic", {{0, 0}, {1, 0}});
  check_complete("quadratic-renewal", {{0}, {0.75}});
  check_complete("daphnia", {{0, 0}, {0, 1}, {0.225, 0.25}});
  check_complete("state-dependent", {{0}});
  check_complete("x' = integral(sin(s)*x(t - s)^2, s, 0, pi) - x", {{0}, {0.5}});
  // The kernel depends on the state: 1 - exp(-x) = 1/2.
  check_searched("x' = integral(x*exp(-s*x(t - s)), s, 0, 1) - 0.5", {{std::log(2)}});
}

TEST_CASE("singular equilibria are found once, without a claim") {
  check_searched("x' = x^2 - 2*x + 1", {{1}}, 1e-6);
  check_searched("x' = tanh(x(t - 1)) - x", {{0}});
  check_searched("x' = x^3 - 3*x^2 + 3*x - 1", {{1}}, 1e-3);
  check_searched("x' = y - x\ny' = x - y - x^3 + x^4", {{0, 0}, {1, 1}});
  const FoundEquilibria line = search_of("x' = y - x\ny' = x - y");
  CHECK(!line.is_exhaustive);
  CHECK(line.states.size() == 1);
  CHECK(!search_of("param r = 0\nx' = r*x*(1 - x)").is_exhaustive);
}

TEST_CASE("a periodic state goes over one turn, and an endless list stops") {
  check_complete("x' = v\nv' = -v - sin(x(t - 1))", {{0, 0}, {pi, 0}});
  check_complete("angle x\nx' = 0.5 - sin(x)", {{pi / 6}, {5 * pi / 6}});
  const FoundEquilibria endless = search_of("x' = sin(x/3)", {}, 10);
  CHECK(!endless.is_exhaustive);
  REQUIRE(endless.states.size() == 256);
  CHECK(endless.states[0][0] == 0);
  CHECK(std::abs(endless.states[20][0]) == doctest::Approx(30 * pi));
}

TEST_CASE("the user's box takes the place of the default") {
  const FoundEquilibria found = search_of("mackey-glass", {{0, {-1, 0.5}}});
  CHECK(found.is_exhaustive);
  check_states(found.states, {{0}, {-1}});
  check_states(search_of("x' = sin(x)", {{0, {1, 10}}}).states, {{pi}, {2 * pi}, {3 * pi}});
}

TEST_CASE("known states join the list only from outside an exhaustive search") {
  System system = system_of("x' = x - x(t - 1)^3\nequilibrium x = 1");
  SteadyEquations equations(system);
  check_states(EquilibriumSearch(equations, {}, 1).all_with({{1e-3}}).states, {{1}, {0}, {-1}});
  System cells = system_of("mackey-glass");
  SteadyEquations own(cells);
  check_states(EquilibriumSearch(own, {}, 1).all_with({{-1}}).states, {{1}, {0}, {-1}});
  check_states(EquilibriumSearch(own, {{0, {0.5, 2}}}, 1).all_with({{-1}}).states, {{1}});
}

TEST_CASE("one search follows the parameters, and lists the nearest first") {
  System system = system_of("param p = 4\nx' = p - x^2\nequilibrium x = -1");
  SteadyEquations equations(system);
  EquilibriumSearch search(equations, {}, 1);
  CHECK(search.all().states == States{{-2}, {2}});
  system.set_parameter(0, -1);
  CHECK(search.all().states.empty());
  system.set_parameter(0, 9);
  CHECK(search.all().states == States{{-3}, {3}});
  CHECK(!EquilibriumSearch(equations, {}, 0).all().is_exhaustive);
  const Cancellation stop([] { return false; });
  CHECK_THROWS_AS(search_of("x' = y - x\ny' = x - y", {}, 1e9), Interrupted);
}

TEST_CASE("Newton's method serves for conserved quantities, rotations and many states") {
  const FoundEquilibria outbreak = search_of("epidemic");
  CHECK(!outbreak.is_exhaustive);
  CHECK(outbreak.states.size() == 2);
  // The rates r with r = -sin(3 r) * 1.6.
  const FoundEquilibria rates = search_of("angle a\na' = 1.6*sin(a(t - 3) - a)");
  CHECK(rates.states.size() == 5);
  for (const Vector& rate : rates.states)
    CHECK(std::abs(rate[0] + 1.6 * std::sin(3 * rate[0])) < 1e-12);
  // These two lie close, but are regular. Beyond 50, the quadrature sees nothing of the kernel.
  const std::string steep = "x' = (x - 1)*(x - 1.0001)*integral(exp(-s*x(t - s)^2), s, 0, 1)";
  check_states(search_of(steep, {{0, {-100, 100}}}).states, {{1}, {1.0001}});
  check_searched("chain", {Vector(50, 0.0), Vector(50, 1.0)});
}

TEST_CASE("random polynomial systems, in changing units") {
  for (int seed = 0; seed < 60; ++seed) {
    Noise noise(seed);
    const Known known = random_polynomials(1 + seed % 3, noise);
    check_complete(known.text, known.states, 100, 1e-8);
  }
}

TEST_CASE("random Lotka-Volterra systems, in changing units") {
  for (int seed = 0; seed < 60; ++seed) {
    Noise noise(seed);
    const Known known = random_community(1 + seed % 6, noise);
    check_complete(known.text, known.states, 10, 1e-8);
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
