#include "language/parse.hpp"
#include "model/printer.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("language");

namespace {

std::string refusal(const std::string& text, Dialect dialect = Dialect::orbitau) {
  return message_of<BadInput>([&] { const System system(parse_model(text, "bad", dialect)); });
}

std::string equations_of(const std::string& text, Dialect dialect = Dialect::orbitau) {
  const auto model = parse_model(text, "test", dialect);
  std::string printed;
  for (const State& state : model->states)
    printed += state.name + ": " + print_expression(*model, model->graph, state.right_side) + "\n";
  return printed;
}

std::string repeated(const std::string& part, int times) {
  std::string all;
  for (int k = 0; k < times; ++k) all += part;
  return all;
}

}  // namespace

TEST_CASE("operators bind as in mathematics") {
  const std::map<std::string, double> values{{"2^3^2", 512},
                                             {"-2^2", -4},
                                             {"2**-1", 0.5},
                                             {"8/4/2", 1},
                                             {"1 - 2 - 3", -4},
                                             {"2*-3", -6},
                                             {"mod(-1, 3)", 2},
                                             {"mod(1, -3)", -2},
                                             {"max(1, 5, 3)", 5},
                                             {"1.e1 + .5E-1", 10.05},
                                             {"root(u^2 - 2, u, 1)^2", 2},
                                             {"integral(sin(s), s, 0, pi)", 2},
                                             {"integral(s, s, 2, 0)", -2}};
  for (const auto& [text, value] : values)
    CHECK(parse_number(text, "test") == doctest::Approx(value).epsilon(1e-14));
}

TEST_CASE("statements come in any order, and lines go on") {
  CHECK(
      equations_of("y' = f(y(t - d),\n  r) +\n 1 # one\nlet f(u, v) = u*v, d = 2*r\nparam r = 1") ==
      "y: y(t - 2*r)*r + 1\n");
  CHECK(equations_of("let g = y^2\ny' = -g(t - 1)") == "y: -y(t - 1)^2\n");
}

TEST_CASE("a default follows the parameters that it names, until it is set") {
  const std::string text = "param a = 1, b = 2*a\ny' = -b*y";
  CHECK(system_of(text, {{"a", 3}}).parameter(1) == 6);
  CHECK(system_of(text, {{"a", 3}, {"b", 1}}).parameter(1) == 1);
}

TEST_CASE("text as people save and paste it is the same model") {
  const std::string clean = "param r = 2.3\ny' = r*y*(1 - y(t - 1))\n";
  std::string wide = "\xFF\xFE";
  for (const char character : clean) wide += {character, '\0'};
  for (const std::string& text : std::vector<std::string>{
           "\xEF\xBB\xBF" + clean, wide, wide.substr(2),
           "# mod\xE8le\nparam r = 2.3\r\ny\x92 = r*y*(1 \x96 y(t - 1));\r\n",
           "param\tr=2.3\rdy/dt = r*y*[1 - delay(y, 1)]",
           "param r = 2.3; y'(t) = r*y(t)*(1 - y(t - 1))",
           "param r = 2.3\ny′ = r·y×(1\u00A0− y(t − 1))", "param 𝑟 = 2.3\nẏ = 𝑟⋅𝑦∗(1 – 𝑦(𝑡 − 1))",
           "param r = 2.3\ny\u0307 = r*y*(1 - y(t - 1))\u200B"}) {
    CHECK(equations_of(text) == equations_of(clean));
  }
  CHECK(equations_of("param µ = 1\nx₁' = μ*x1² - x1⁻¹") ==
        equations_of("param μ = 1\nx1' = μ*x1^2 - x1^-1"));
}

TEST_CASE("a mistake gets its place, its line and its mend") {
  CHECK(
      refusal("param tau = 1\ny' = -y(t - tua)") ==
      "bad:2:13: unknown name 'tua'; did you mean 'tau'?\n    y' = -y(t - tua)\n                ^");
  const std::map<std::string, std::string> mends{
      {"param ρ = 1\ny' = ρ*(y", "bad:2:8: this '(' is never closed"},
      {"param r = 2,3\ny' = r", "write 2.3"},
      {"y' = -y(t - 0,5)", "decimal comma"},
      {"y' = 0,5*y", "write 0.5"},
      {"period 1\nbreaks 0,3\ny' = y", "decimal comma"},
      {"x' = 2x", "2*x"},
      {"param r = 1\ny' = r(1 - y)", "r*(1 - y)"},
      {"y' = y(1 - y(t - 1))", "y*(1 - y(t - 1))"},
      {"param r = 1\ny' = ry", "r*y"},
      {"param K = 1\ny' = k*y", "case-sensitive: did you mean 'K'"},
      {"tau = 1\ny' = -y(t - tau)", "param tau"},
      {"parm r = 1\ny' = r", "did you mean 'param'"},
      {"y' = y\n + 1", "end it with the sign"},
      {"y' = y\ny' = 2", "already defined at bad:1:1"},
      {"y' = y\nhistory z = 1", "not a state"},
      {"let a = b\nlet b = a\ny' = a", "in terms of itself"},
      {"y' = -y(t + 1)", "future"},
      {"y' = integral(y(t + s), s, -1, 1)", "future"},
      {"y' = sin(t)", "period"},
      {"period 1\ny' = sin(t)*y", "does not repeat"},
      {"let c = root(u^2 + 1, u, 1)\ny' = c", "no root"},
      {"param a = log(-1)\ny' = a", "no finite value"},
      {"y' = -y(t/2)", "needs a line such as 'period"},
      {"period 1\ny' = -y(t/2)", "does not repeat"},
      {"y' = -y(t - y(t - y(t - y(t - y(t - y)))))", "nest past the limit"},
      {"y' = -y''(t - 1)", "y'' is not known"},
      {"y' = 1 - y'/2", "bring all of y' to its left side"},
      {"y'^2 = y", "linear in y'"},
      {"y' + sign(y') = y", "linear in y'"},
      {"param m = 0\nm*y'' + y' = y", "the factor of the highest derivative is zero"},
      {"2*y = y(t - 1)", "a left side is a state"},
      {"y(0) = 1", "history y ="},
      {"y' = integral(y(t - s), s, 0, inf)", "decay at least exponentially"},
      {"y' = integral(exp(-s)*y(t + s), s, 0, inf)", "future"},
      {"y' = -y(t - inf)", "only be a limit of an integral"},
      {"y' = integral(y(s), s, 0, t)", "drift apart"},
      {"y' = integral(integral(y(t - s - u), u, 0, 1), s, 0, 1)", "nested integrals"},
      {"", "no equation"},
      {std::string("\x89PNG\0\0\x81", 7), "not text"}};
  for (const auto& [text, mend] : mends) CHECK_MENTIONS(refusal(text), mend);
}

TEST_CASE("input past a limit is refused, and long input below them is read") {
  std::string doubling = "let f0(u) = sin(u)\ny' = f40(y)\n";
  for (int k = 1; k <= 40; ++k) doubling += formatted("let f{0}(u) = f{1}(f{1}(u))\n", k, k - 1);
  std::string crowd;
  for (int k = 0; k <= 5000; ++k) crowd += formatted("y{}' = 1\n", k);
  for (const std::string& text :
       {"y' = " + repeated("(", 5000), "y' = " + repeated("-", 5000) + "y",
        "y' = y" + repeated("^y", 5000), doubling, crowd, "y' = y" + std::string(5 << 20, ' ')}) {
    CHECK_MENTIONS(refusal(text), "limit");
  }
  CHECK(refusal("y' = y" + repeated(" + y", 20000)) == "nothing was thrown");
}

TEST_CASE("XPPAUT files keep XPPAUT's meaning") {
  System system(load_model(data_file("features.ode")));
  const Model& model = system.model();
  CHECK(system.parameters() == Vector{2, -0.5, 3});
  CHECK(model.parameter_index("B") == 1);
  CHECK(system.delays() == Vector{0.5});
  CHECK(model.states[0].history == Graph::zero);
  CHECK(system.value(model.states[0].initial) == 0.25);
  CHECK(print_expression(model, model.graph, model.states[1].history) == "1 + t");
  Vector slopes(2);
  system.right_sides(PeriodicOrbit::constant(Vector{0.5, 2}, 1, Mesh(), 1), Vector{0.0}, slopes);
  CHECK(slopes == Vector{-2 + 1 - 0.25, -0.25 - 6});  // 2^3^2 is 64
  CHECK(equations_of("x'=-x^2*x^-1", Dialect::xppaut) == equations_of("x' = -x^2*x^-1"));
}

TEST_CASE("what XPPAUT has and we lack is refused by name") {
  const std::map<std::string, std::string> names{
      {"table f f.tab", "table"},     {"markov z 2", "markov"},
      {"w noise", "wiener"},          {"global 1 x {x=0}", "global"},
      {"u=int[.5]{1#x}", "Volterra"}, {"u(t)=int{exp(-t)#u}", "Volterra"},
      {"z(t+1)=z", "maps"},           {"@ meth=discrete", "maps"},
      {"0=x-1", "algebraic"},         {"y'=ran(1)", "'ran'"},
      {"par a=1/3", "plain number"}};
  for (const auto& [line, name] : names)
    CHECK_MENTIONS(refusal("x'=-x\n" + line, Dialect::xppaut), name);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
