#include "language/parse.hpp"
#include "model/printer.hpp"
#include "model/source.hpp"
#include "support.hpp"
#include "symbolic/formulas.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("system");

TEST_CASE("a place counts lines and characters, and its message marks the column") {
  Source source("a.dde", "first\nτ = é + x\n");
  const int offset = static_cast<int>(source.text().find('x'));
  CHECK(source.place(0) == "a.dde:1:1");
  CHECK(source.place(offset) == "a.dde:2:9");
  CHECK(message_of<BadInput>([&] { source.fail(offset, "no {}", "x"); }) ==
        "a.dde:2:9: no x\n    τ = é + x\n            ^");

  const int added = source.append("--history", "x = 1");
  source.append("--period", "2");
  CHECK(source.place(added + 2) == "--history");
  CHECK(source.appended("--history") == "x = 1");
  CHECK(source.appended("--period") == "2");
  CHECK(source.appended("--equilibrium").empty());
  CHECK(source.own_text() == "first\nτ = é + x\n");
}

TEST_CASE("of a long line, a message shows the part around its place") {
  const Source source("a.dde", std::string(1000, 'a') + "?" + std::string(1000, 'b'));
  const std::string message = source.describe(1000, "what");
  CHECK(message.size() < 300);
  const auto column_of = [&message](char mark) {
    return message.find(mark) - message.rfind('\n', message.find(mark));
  };
  CHECK(column_of('^') == column_of('?'));
}

TEST_CASE("a printed expression is read back with the same value") {
  const auto names = parse_model("param a = 0.7, b = 1.3\nx' = a\ny' = b", "test");
  for (std::uint32_t seed = 1; seed <= 150; ++seed) {
    Formulas f(seed);
    const Formula formula = f.random(4);
    const std::string text = print_expression(*names, f.graph, formula.node, 100'000);
    CAPTURE(text);
    const auto model =
        parse_model("param a = 0.7, b = 1.3\nperiod 1\nx' = " + text + "\ny' = 1", "test");
    Constants constants(model->graph);
    FormulaInputs at;
    Vector value(1);
    Program(model->graph, constants, std::span(&model->states[0].right_side, 1))
        .run(at.states, Vector{at.time}, value);
    CHECK(mixed_error(value[0], formula.value(at)) < 1e-13);
  }
}

TEST_CASE("printing keeps only the parentheses that matter, and cuts a long text") {
  const auto printed = [](const std::string& expression, std::size_t room = 100) {
    const auto model = parse_model("param a = 1, τ = 2\nx' = " + expression, "test");
    return print_expression(*model, model->graph, model->states[0].right_side, room);
  };
  for (const char* text :
       {"x - (a - τ)", "x/(a*τ)", "(x^a)^τ", "(-x)^a", "-x^a", "x^(-2)", "x(t - (a + τ))"})
    CHECK(printed(text) == text);
  CHECK(printed("((x*a) + (τ))") == "x*a + τ");
  CHECK(printed("x*τ + a", 3) == "x*τ...");
}

TEST_CASE("a system knows if it is linear, and which right sides vanish with their own state") {
  CHECK(system_of("mathieu").is_linear());
  System logistic = system_of("logistic");
  CHECK(logistic.has_zero_solution());
  CHECK_FALSE(logistic.is_linear());
  CHECK(logistic.is_multiplicative(0));
  const std::string pulsed = "param f = 0\nperiod 1\nx' = -x + f*heaviside(1e-9 - mod(t, 1))";
  CHECK(system_of(pulsed).is_linear());
  CHECK_FALSE(system_of(pulsed, {{"f", 1}}).has_zero_solution());
  const System pair = system_of("x' = sin(x)*y(t - 1)\ny' = x - y");
  CHECK(pair.is_multiplicative(0));
  CHECK_FALSE(pair.is_multiplicative(1));
}

TEST_CASE("a barrier is a level at which the right side vanishes, whatever else it reads") {
  const auto barriers_of = [](const std::string& equation) {
    System system = system_of("param c = 2.5\nx' = " + equation);
    const View found = system.barriers(0);
    Vector levels(found.begin(), found.end());
    for (double& level : levels) level = std::round(level * 1e12) / 1e12;
    std::ranges::sort(levels);
    return levels;
  };
  CHECK(barriers_of("-x(t - 1)*(1 + x)") == Vector{-1});
  CHECK(barriers_of("x(t - 1)*(c^2 - x^2)") == Vector{-2.5, 2.5});
  CHECK(barriers_of("x*(1 - x(t - 1))").empty());
  CHECK(barriers_of("(c - x)*x(t - 1) + 1e-3*x(t - 2)").empty());
}

TEST_CASE("the delays are distinct and ascending, with the limits of integrals among them") {
  const std::string text =
      "param a = 2\nx' = x(t - a) + x(t - 2) + x + integral(x(t - s)*x(t - s - 1), s, 0.5, 3)";
  CHECK(system_of(text).delays() == Vector{0.5, 1.5, 2, 3, 4});
  CHECK(system_of(text, {{"a", 7}}).delays() == Vector{0.5, 1.5, 2, 3, 4, 7});
  CHECK(system_of(text, {{"a", 7}}).longest_delay() == 7);
  CHECK(system_of("x' = -x(t - 1 - x^2)\nhistory x = 2 + t").longest_delay() == 5);

  System neutral = system_of("x' = x(t - 1) + w(t - 2)\nw = 0.5*w(t - 3) + x(t - 4)");
  REQUIRE(neutral.all_delays().fixed().size() == 4);
  for (const Delays::Delay& delay : neutral.all_delays().fixed())
    CHECK(delay.is_neutral == (neutral.value(delay.node) == 3));
}

TEST_CASE("values that make a model meaningless are refused with their place") {
  const std::map<std::string, std::string> causes{
      {"x' = -x(t - p)", "reads the future"},
      {"period p\nx' = -x", "the period has to be positive"},
      {"period 2*pi\nx' = -x*cos((3 + p)*t/4)", "does not repeat after the period"},
      {"x' = -x*root(u^2 - p, u, 2)", "no root was found"},
      {"x' = integral(x(t - s), s, 0.5, p)", "have crossed"},
      {"x' = integral(exp(-p*s)*x(t - s), s, 0, inf)", "has to decay"},
      {"(1 + p)*x' = -x", "the factor of the highest derivative is zero"}};
  for (const auto& [equations, cause] : causes) {
    const std::string text = "param p = 1\n" + equations;
    CAPTURE(text);
    CHECK(system_of(text).violation().empty());
    const std::string message = message_of<BadInput>([&] { system_of(text, {{"p", -1}}); });
    CHECK_MENTIONS(message, cause);
    CHECK(message.starts_with("test:"));
  }
}

TEST_CASE("kinks are hidden unless breaks announce them, which they cannot for a state") {
  const std::string forced = "period 1\nx' = -x*abs(sin(pi*t))";
  CHECK_FALSE(system_of("logistic").has_kinks());
  CHECK_FALSE(system_of("param a = -1\nx' = -abs(a)*x").has_kinks());
  CHECK(system_of(forced).has_hidden_kinks());
  CHECK_FALSE(system_of(forced + "\nbreaks 0").has_hidden_kinks());
  CHECK(system_of(forced + " + max(x, 0)\nbreaks 0").has_hidden_kinks());
}

TEST_CASE("an equation without a value is named, with the operation at fault") {
  System system = system_of("x' = -x\ny' = 1 + sqrt(t - 1)*x\nperiod 1");
  SineWaves states;
  CHECK(system.explain_fault(states, 2).empty());
  CHECK(system.explain_fault(states, 0.75) ==
        "test:2:1: the equation for y has no finite value at t = 0.75, because of sqrt(-0.25)");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
