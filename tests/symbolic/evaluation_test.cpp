#include "support.hpp"
#include "symbolic/formulas.hpp"
#include "symbolic/lag_integral.hpp"
#include "symbolic/separation.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("evaluation");

namespace {

/// The largest error of a program's outputs at so many times, against the formulas' references.
double program_error(Program& program, const std::vector<Formula>& formulas, FormulaInputs at,
                     int samples) {
  Vector times(samples);
  for (int k = 0; k < samples; ++k) times[k] = 0.137 * k - 0.45;
  Vector rows(formulas.size() * times.size());
  program.run(at.states, times, rows);
  Vector errors;
  for (const Formula& formula : formulas) {
    for (const double time : times) {
      at.time = time;
      errors.push_back(mixed_error(rows[errors.size()], formula.value(at)));
    }
  }
  return all_finite(errors) ? std::ranges::max(errors) : infinity;
}

double program_error(Formulas& f, const Formula& formula, int samples) {
  Program program(f.graph, f.constants, std::span(&formula.node, 1));
  return program_error(program, {formula}, {}, samples);
}

int count_of_op(const Graph& graph, NodeId root, Op op) {
  return static_cast<int>(std::ranges::count(graph.reachable(root, uses::varying), op,
                                             [&graph](NodeId id) { return graph[id].op; }));
}

}  // namespace

TEST_CASE("a program of any width gives what its formulas give, and follows the parameters") {
  for (std::uint32_t seed = 1; seed <= 60; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    std::vector formulas{f.random(4), f.random(4), f.random(0)};
    // An output may also be an operand of another, and may come twice.
    formulas.push_back(f.make(Op::multiply, formulas[0], formulas[1]));
    formulas.push_back(formulas[0]);
    std::vector<NodeId> outputs(formulas.size());
    std::ranges::transform(formulas, outputs.begin(), &Formula::node);
    Program program(f.graph, f.constants, outputs,
                    std::array{1, 5, Program::usual_width}[seed % 3]);
    CHECK(program_error(program, formulas, {}, 13) < 1e-13);
    f.constants.set(0, 0.9);
    CHECK(program_error(program, formulas, {.parameters = {0.9, 1.3}}, 1) < 1e-13);
    f.constants.set(0, 0.2);
    CHECK(program_error(program, formulas, {.parameters = {0.2, 1.3}}, 6) < 1e-13);
  }
}

TEST_CASE("a power is right while its exponent moves between whole and other numbers") {
  Formulas f;
  const Formula base = f.make(Op::add, f.number(1), f.read(0, f.number(0)));
  const Formula power = f.make(Op::power, base, f.parameter(0));
  Program program(f.graph, f.constants, std::span(&power.node, 1));
  for (const double exponent : {2.0, 2.5, 1.0, 0.0, 7.0, -3.0, 10.0, 64.0, 65.0}) {
    CAPTURE(exponent);
    f.constants.set(0, exponent);
    CHECK(program_error(program, {power}, {.parameters = {exponent, 1.3}}, 5) < 1e-13);
  }
}

TEST_CASE("random integrals have their values, as written, separated and tabulated") {
  int separated = 0;
  for (std::uint32_t seed = 1; seed <= 60; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    const Formula written = f.random_integral();
    const std::array nodes{written.node, separate_integrals(f.graph, written.node),
                           tabulate_integrals(f.graph, written.node)};
    for (const NodeId node : nodes) CHECK(program_error(f, {node, written.value}, 3) < 1e-10);
    separated += count_of_op(f.graph, nodes[1], Op::convolution) > 0 ? 1 : 0;
  }
  CHECK(separated >= 5);
}

TEST_CASE("a kernel that comes apart from the states becomes a convolution") {
  Formulas f;
  const Formula lag = Formulas::lag();
  const Formula past = f.make(Op::tanh, f.scan(0, f.number(0)));
  const Formula decay =
      f.make(Op::exp, f.make(Op::negate, f.make(Op::multiply, f.parameter(0), lag)));
  const Formula gamma = f.make(Op::multiply, f.make(Op::power, lag, f.number(3)), decay);
  const Formula bell = f.make(Op::cos, f.make(Op::multiply, lag, lag));
  const Formula tangled = f.make(Op::sin, f.make(Op::multiply, lag, f.read(1, f.number(0))));
  for (const Formula* kernel : {&gamma, &bell, &tangled}) {
    const Formula written =
        f.integral(f.make(Op::multiply, *kernel, past), f.number(0.5), f.number(2));
    const NodeId node = separate_integrals(f.graph, written.node);
    CHECK(count_of_op(f.graph, node, Op::integral) == (kernel == &tangled ? 1 : 0));
    CHECK(program_error(f, {node, written.value}, 20) < 1e-11);
  }
}

TEST_CASE("a narrow kernel is resolved, also after a parameter has moved it") {
  constexpr double width = 1e-3;
  Formulas f;
  const Formula distance =
      f.make(Op::divide, f.make(Op::subtract, Formulas::lag(), f.parameter(0)), f.number(width));
  const Formula peak =
      f.make(Op::exp, f.make(Op::negate, f.make(Op::multiply, distance, distance)));
  const NodeId area = f.integral(peak, f.number(0), f.number(2)).node;
  const NodeId written =
      f.integral(f.make(Op::multiply, peak, f.scan(0, f.number(0))), f.number(0), f.number(2)).node;
  const std::array outputs{area, written, separate_integrals(f.graph, written)};
  Program program(f.graph, f.constants, outputs);
  SineWaves states;
  for (const double centre : {0.7, 1.234}) {
    f.constants.set(0, centre);
    Vector values(outputs.size());
    program.run(states, Vector{0.0}, values);
    scale(values, 1 / (width * std::sqrt(pi)));
    // The Gaussian damps a wave of frequency w by exp(-(w width)^2/4).
    const double smoothed =
        0.2 + (states.value(0, -centre) - 0.2) * std::exp(-std::pow(0.7 * width, 2) / 4);
    CHECK(mixed_error(values[0], 1) < 1e-11);
    CHECK(mixed_error(values[1], smoothed) < 1e-11);
    CHECK(mixed_error(values[2], smoothed) < 1e-11);
  }
}

TEST_CASE("an integral over any variable becomes one over the lag, cut at its kernel's kink") {
  // The integral of |u - 0.4| x(t - 3 - pace*u) over u from -1 to 1.
  for (const double pace : {1.0, -1.0, 2.5}) {
    CAPTURE(pace);
    Formulas f;
    Graph& graph = f.graph;
    const NodeId u = graph.variable(0);
    const NodeId delay = graph.add(graph.number(3), graph.multiply(graph.number(pace), u));
    const NodeId body = graph.multiply(graph.make(Op::abs, graph.subtract(u, graph.number(0.4))),
                                       graph.read(Op::read, 0, delay));
    const LagIntegral integral =
        to_lag_integral(graph, f.constants, body, u, graph.number(-1), Graph::one);
    const auto integrand = [pace](double at) {
      return std::abs(at - 0.4) * SineWaves().value(0, -3 - pace * at);
    };
    CHECK(mixed_error(f.run(integral.value, {.time = 0}),
                      reference_integral(integrand, -1, 0.4) +
                          reference_integral(integrand, 0.4, 1)) < 1e-13);
    CHECK(f.constants(integral.width) == 2 * std::abs(pace));
    CHECK(count_of_op(graph, integral.value, Op::abs) == 0);
  }
}

TEST_CASE("the tail of a kernel has its rate of decay and its horizon") {
  CHECK(decay_rate([](double lag) { return 5 * std::log(lag) - 0.3 * lag; }) == 0.3);
  CHECK(decay_rate([](double lag) { return -lag * lag; }) == infinity);
  CHECK(decay_rate([](double lag) { return -std::sqrt(lag); }) == 0);
  CHECK(decay_rate([](double lag) { return -4 * std::log(lag); }) == 0);

  Formulas f;
  const auto decaying_at = [&f](const Formula& rate) {
    const Formula exponent = f.make(Op::negate, f.make(Op::multiply, rate, Formulas::lag()));
    return f.make(Op::multiply, f.make(Op::exp, exponent), f.scan(0, f.number(0)));
  };
  CHECK_FALSE(tail_of(f.graph, decaying_at(f.read(1, f.number(0))).node, Graph::zero).has_value());
  const Formula both = f.make(Op::add, decaying_at(f.parameter(0)), decaying_at(f.parameter(1)));
  const Tail tail = tail_of(f.graph, both.node, Graph::zero).value_or(Tail{});
  REQUIRE(tail.rate != no_node);
  CHECK(f.constants(tail.rate) == 0.7);
  for (const double share : {1e-4, 1e-12}) {
    f.constants.set_tail_share(share);
    // z exp(-z) has its peak at z = 1.
    const double z = 0.7 * f.constants(tail.horizon);
    CHECK(mixed_error(z * std::exp(1 - z) / share, 1) < 1e-9);
  }
}

TEST_CASE("constants follow the parameters, and so does a default until it is set") {
  Formulas f;
  const NodeId b = f.graph.make(Op::parameter, 1, f.make(Op::sqrt, f.parameter(0)).node, no_node);
  f.constants.set(0, 4);
  CHECK(f.constants(b) == 2);
  const long version = f.constants.version();
  f.constants.set(0, 4);
  CHECK(f.constants.version() == version);
  f.constants.set(0, 9);
  CHECK(f.constants.version() != version);
  const NodeId made_later = f.graph.negate(b);
  CHECK(f.constants(made_later) == -3);
  f.constants.set(0, 16);
  CHECK(f.constants(made_later) == -4);
  f.constants.set(1, 7);
  f.constants.set(0, 25);
  CHECK(f.constants(made_later) == -7);
}

TEST_CASE("what has no value gives NaN, and the operation at fault is named") {
  Formulas f;
  SineWaves states;
  const Formula time = Formulas::time();
  const NodeId root = f.make(Op::sin, f.make(Op::log, f.make(Op::negate, time))).node;
  Program program(f.graph, f.constants, std::span(&root, 1));
  CHECK(program.fault(states, 0.2) == "log(-0.2)");
  CHECK(program.fault(states, -0.2).empty());

  const NodeId read = f.read(0, time).node;
  CHECK(f.run(read, {.time = 1}) == states.value(0, 0));
  CHECK(std::isnan(f.run(read, {.time = -1})));
  CHECK(std::isnan(f.run(read, {.time = states.longest_delay() + 1})));
  CHECK(
      std::isnan(f.run(f.integral(f.scan(0, f.number(0)), f.number(1), time).node, {.time = 0.5})));
}

TEST_CASE("a periodic trajectory repeats its orbit, and adds an angle's advance") {
  constexpr double period = 3;
  const auto sample = [](int, double phase, Span values) { values[0] = std::sin(2 * pi * phase); };
  PeriodicOrbit orbit{PiecewisePolynomial::interpolating(Mesh::uniform(8), 14, 1, sample), period};
  orbit.profile.set_advance({6.0});
  PeriodicTrajectory trajectory(orbit);
  const Vector times{-7.3, 0.0, 2.9, 3.0, 11.1};
  Vector values(times.size());
  Vector slopes(times.size());
  trajectory.read(times,
                  std::array{Reading{0, false, values.data()}, Reading{0, true, slopes.data()}});
  constexpr double frequency = 2 * pi / period;
  for (int k = 0; k < count(times); ++k) {
    CHECK(mixed_error(values[k], std::sin(frequency * times[k]) + 2 * times[k]) < 1e-13);
    CHECK(mixed_error(slopes[k], frequency * std::cos(frequency * times[k]) + 2) < 1e-11);
  }
  Vector boundaries;
  trajectory.cover(-0.5, 0.4, boundaries);
  CHECK(boundaries == Vector{-0.75, -0.375, 0, 0.375, 0.75});
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
