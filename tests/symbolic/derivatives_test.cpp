#include "symbolic/derivatives.hpp"
#include "support.hpp"
#include "symbolic/formulas.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("derivatives");

namespace {

using Move = std::function<void(FormulaInputs&, double step)>;

/// The error of a symbolic derivative against a central difference of the reference.
double derivative_error(Formulas& f, NodeId derivative, const Formula& formula, const Move& move) {
  constexpr double step = 1e-5;
  FormulaInputs ahead;
  FormulaInputs behind;
  move(ahead, step);
  move(behind, -step);
  return mixed_error(f.run(derivative),
                     (formula.value(ahead) - formula.value(behind)) / (2 * step));
}

void perturb_states(FormulaInputs& at, double step) { at.states.perturbation = step; }

/// The derivative along the perturbation of SineWaves.
NodeId along_perturbation(Graph& graph, NodeId root) {
  return differentiate_along(graph, std::span(&root, 1), [&graph](NodeId id) {
    const Node node = graph[id];
    return id == Graph::time ? Graph::zero : graph.read(node.op, node.index + 2, node.args[0]);
  })[0];
}

NodeId by_parameter(Formulas& f, NodeId root, int index) {
  return differentiate(f.graph, std::span(&root, 1), f.parameter(index).node)[0];
}

/// The differences' own error is about 1e-10 times the third derivative.
void check_all_derivatives(Formulas& f, const Formula& formula) {
  constexpr double tolerance = 1e-8;
  for (const int index : {0, 1}) {
    const auto move = [index](FormulaInputs& at, double step) { at.parameters[index] += step; };
    CHECK(derivative_error(f, by_parameter(f, formula.node, index), formula, move) < tolerance);
  }

  const auto stretch = [](FormulaInputs& at, double step) {
    at.states.stretch = std::exp(step);
    at.time *= at.states.stretch;
  };
  const NodeId by_stretch = differentiate_stretch(f.graph, std::span(&formula.node, 1))[0];
  CHECK(derivative_error(f, by_stretch, formula, stretch) < tolerance);

  const NodeId forward = along_perturbation(f.graph, formula.node);
  CHECK(derivative_error(f, forward, formula, perturb_states) < tolerance);
  NodeId reverse = Graph::zero;
  for (const auto& [by, partial] : state_gradient(f.graph, formula.node))
    reverse = f.graph.add(reverse, f.graph.multiply(partial, along_perturbation(f.graph, by)));
  CHECK(derivative_error(f, reverse, formula, perturb_states) < tolerance);
}

}  // namespace

TEST_CASE("each operation has its derivative by each argument") {
  REQUIRE(count(Formulas::operations()) ==
          static_cast<int>(Op::floor) - static_cast<int>(Op::add) + 1);
  for (const Formulas::Operation& operation : Formulas::operations()) {
    CAPTURE(name_of(operation.op));
    for (const double factor : {-9.0, 0.8, 9.0}) {
      CAPTURE(factor);
      Formulas f;
      const Formula first = f.make(Op::multiply, f.number(factor), f.read(0, f.parameter(0)));
      check_all_derivatives(f, f.make(operation, first, f.read(1, f.parameter(1))));
    }
  }
}

TEST_CASE("the derivatives of random expressions match differences") {
  for (std::uint32_t seed = 1; seed <= 300; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    check_all_derivatives(f, f.random(4));
  }
}

TEST_CASE("the derivatives of random integrals match differences, with Leibniz's terms") {
  for (std::uint32_t seed = 1; seed <= 40; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    check_all_derivatives(f, f.random_integral());
  }
}

TEST_CASE("a derivative can be differentiated again") {
  Formulas f;
  // The n-th derivative of sin(a t) by t is a^n sin(a t + n pi/2).
  NodeId node = f.make(Op::sin, f.make(Op::multiply, f.parameter(0), Formulas::time())).node;
  for (int order = 1; order <= 6; ++order) {
    node = differentiate(f.graph, std::span(&node, 1), Graph::time)[0];
    CHECK(mixed_error(f.run(node, {.time = 2}),
                      std::pow(0.7, order) * std::sin(1.4 + order * pi / 2)) < 1e-15);
  }
}

TEST_CASE("a root follows the implicit function theorem") {
  Formulas f;
  Graph& graph = f.graph;
  // The root of u^3 - a is the cube root of a.
  const NodeId u = graph.variable(0);
  const NodeId residual =
      graph.subtract(graph.make(Op::power, u, graph.number(3)), f.parameter(0).node);
  const NodeId slope = differentiate(graph, std::span(&residual, 1), u)[0];
  const NodeId root = graph.make(Op::root, 0, residual, Graph::one, slope);
  CHECK(mixed_error(f.run(root), std::cbrt(0.7)) < 1e-15);
  CHECK(mixed_error(f.run(by_parameter(f, root, 0)), std::cbrt(0.7) / (3 * 0.7)) < 1e-15);
}

TEST_CASE("a parameter that follows its default passes the derivative on") {
  Formulas f;
  const NodeId a = f.parameter(0).node;
  const NodeId b = f.graph.make(Op::parameter, 1, f.graph.multiply(a, a), no_node);
  CHECK(f.constants(differentiate(f.graph, std::span(&b, 1), a, {false, true})[0]) == 1.4);
  CHECK(differentiate(f.graph, std::span(&b, 1), a, {false, false})[0] == Graph::zero);
}

TEST_CASE("the side of a kink that is not taken does not spoil a derivative") {
  Formulas f;
  // The derivative of max(0, x - b)^0.75 has the factors infinity and zero for x < b.
  const Formula excess = f.make(Op::subtract, f.read(0, f.number(0)), f.parameter(1));
  const Formula power = f.make(Op::power, f.make(Op::max, f.number(0), excess), f.number(0.75));
  CHECK(f.run(by_parameter(f, power.node, 1)) == 0);
  const std::vector<Partial> gradient = state_gradient(f.graph, power.node);
  REQUIRE(gradient.size() == 1);
  CHECK(f.run(gradient[0].value) == 0);
  // So has that of 0^b by its exponent, where log(0) is infinite.
  const Formula by_exponent = f.make(Op::power, f.parameter(0), f.parameter(1));
  CHECK(f.run(by_parameter(f, by_exponent.node, 1), {.parameters = {0, 2}}) == 0);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
