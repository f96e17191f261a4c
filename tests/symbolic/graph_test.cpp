#include "support.hpp"
#include "support/limits.hpp"
#include "symbolic/affine.hpp"
#include "symbolic/formulas.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("graph");

TEST_CASE("equal subexpressions are one node, also with a sum's or a product's terms swapped") {
  Graph graph;
  const NodeId x = graph.read(Op::read, 0, Graph::zero);
  const NodeId y = graph.read(Op::read, 1, Graph::zero);
  const NodeId sum = graph.add(x, y);
  const NodeId product = graph.multiply(x, y);
  const int size = graph.size();
  CHECK(x != y);
  CHECK(graph.add(y, x) == sum);
  CHECK(graph.multiply(y, x) == product);
  CHECK(graph.number(-0.0) == Graph::zero);
  CHECK(graph.size() == size);
  CHECK(graph.subtract(x, y) != graph.subtract(y, x));
  CHECK(graph.divide(x, y) != graph.divide(y, x));
}

TEST_CASE("numbers are folded, and neutral elements are dropped") {
  Graph graph;
  const NodeId x = graph.read(Op::read, 0, Graph::zero);
  CHECK(graph.multiply(graph.number(3), graph.number(0.5)) == graph.number(1.5));
  CHECK(graph.add(Graph::zero, x) == x);
  CHECK(graph.subtract(x, x) == Graph::zero);
  CHECK(graph.multiply(x, Graph::zero) == Graph::zero);
  CHECK(graph.multiply(graph.number(-1), graph.negate(x)) == x);
  CHECK(graph.make(Op::power, x, Graph::one) == x);
  CHECK(graph.make(Op::power, x, Graph::zero) == Graph::one);
  CHECK(graph.integral(x, Graph::one, graph.number(3)) == graph.multiply(x, graph.number(2)));
  // A state may be zero, where this quotient has no value.
  CHECK(graph.divide(x, x) != Graph::one);
}

TEST_CASE("a node knows what it depends on") {
  Formulas f;
  const Graph& graph = f.graph;
  const NodeId kinked_constant = f.make(Op::abs, f.parameter(0)).node;
  CHECK(graph.is_constant(kinked_constant));
  CHECK(graph.depends(kinked_constant, uses::parameter));
  CHECK_FALSE(graph.depends(kinked_constant, uses::kink));
  const NodeId kinked_in_time = f.make(Op::abs, Formulas::time()).node;
  CHECK(graph.depends(kinked_in_time, uses::kink));
  CHECK_FALSE(graph.depends(kinked_in_time, uses::state_kink));
  const Formula past = f.scan(0, f.number(0));
  CHECK(graph.depends(f.make(Op::sign, past).node, uses::state_kink));
  CHECK(graph.depends(past.node, uses::lag));
  const NodeId integral = f.integral(past, f.number(0), f.number(1)).node;
  CHECK(graph.depends(integral, uses::state));
  CHECK_FALSE(graph.depends(integral, uses::lag | uses::scan));
}

TEST_CASE("the reachable nodes ascend, and a delay is entered only on request") {
  Graph graph;
  const NodeId inner = graph.read(Op::read, 1, Graph::zero);
  const NodeId outer = graph.read(Op::read, 0, inner);
  const NodeId root = graph.multiply(graph.make(Op::sin, Graph::time), outer);
  CHECK(graph.reachable(root, uses::state) == std::vector{inner, outer, root});
  CHECK(graph.reachable(root, uses::state, true) == std::vector{outer, root});
  CHECK(graph.reachable(root, uses::lag).empty());
}

TEST_CASE("a value for the lag turns a scan into a read at that lag plus its offset") {
  Formulas f;
  const Formula integrand = f.make(Op::multiply, Formulas::lag(), f.scan(1, f.parameter(0)));
  const NodeId at_end = f.graph.substitute(integrand.node, Graph::lag, f.number(1.5).node);
  CHECK_FALSE(f.graph.depends(at_end, uses::lag));
  CHECK(mixed_error(f.run(at_end), integrand.value({.lag = 1.5})) < 1e-15);
}

TEST_CASE("a deep expression needs no deep recursion, and the graph's size is limited") {
  constexpr int depth = 20'000;
  Formulas f;
  NodeId node = Graph::time;
  for (int k = 0; k < depth; ++k) node = f.graph.add(node, Graph::one);
  CHECK(f.run(node, {.time = 0.5}) == depth + 0.5);
  CHECK(f.graph.substitute(node, Graph::time, Graph::zero) == f.graph.number(depth));
  const auto fill = [&f] {
    for (int k = 0; k <= limits::graph_nodes; ++k) f.graph.number(k);
  };
  CHECK_MENTIONS(message_of<BadInput>(fill), "the size of the expression graph");
}

TEST_CASE("the functions have the language's conventions, and pass NaN on") {
  CHECK(apply(Op::mod, -1, 3) == 2);
  CHECK(apply(Op::mod, 1, -3) == -2);
  CHECK(apply(Op::mod, -3, 3) == 0);
  CHECK(apply(Op::heaviside, 0, 0) == 1);
  CHECK(apply(Op::sign, 0, 0) == 0);
  CHECK(apply(Op::gate, 0, not_a_number) == 0);
  CHECK(apply(Op::gate, infinity, 0) == 0);
  for (const Formulas::Operation& operation : Formulas::operations()) {
    CAPTURE(name_of(operation.op));
    CHECK(std::isnan(apply(operation.op, not_a_number, 0.5)));
    if (arity(operation.op) == 2) CHECK(std::isnan(apply(operation.op, 0.5, not_a_number)));
  }
  for (const std::string_view name : function_names())
    CHECK(name_of(function_named(name).value_or(Op::add)) == (name == "ln" ? "log" : name));
  CHECK_FALSE(function_named("sec").has_value());
}

TEST_CASE("an affine expression is split into its parts, and no other is") {
  Formulas f;
  Graph& graph = f.graph;
  const NodeId a = f.parameter(0).node;
  // (a*(t - 3*lag) + 5)/2
  const NodeId moving = graph.subtract(Graph::time, graph.multiply(graph.number(3), Graph::lag));
  const NodeId root =
      graph.divide(graph.add(graph.multiply(a, moving), graph.number(5)), graph.number(2));
  const Affine form = AffineForms(graph, root).of(root).value_or(Affine{});
  CHECK(mixed_error(f.constants(form.per_time), 0.35) < 1e-15);
  CHECK(mixed_error(f.constants(form.per_symbol), -1.05) < 1e-15);
  CHECK(f.constants(form.rest) == 2.5);
  for (const NodeId other :
       {graph.multiply(Graph::time, Graph::lag), graph.divide(a, moving),
        graph.make(Op::sin, moving), graph.add(moving, f.read(0, f.number(0)).node)})
    CHECK_FALSE(AffineForms(graph, other).of(other).has_value());
}

TEST_CASE("the linear part in t and the rest add up to the expression") {
  int with_factor = 0;
  for (std::uint32_t seed = 1; seed <= 200; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    const Formula formula = f.random(3);
    const auto [factor, rest] = linear_part(f.graph, formula.node, Graph::time);
    REQUIRE(f.graph.is_constant(factor));
    CHECK(mixed_error(f.run(factor) * FormulaInputs().time + f.run(rest), formula.value({})) <
          1e-13);
    with_factor += factor == Graph::zero ? 0 : 1;
  }
  CHECK(with_factor >= 5);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
