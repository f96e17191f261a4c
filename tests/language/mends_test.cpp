#include "language/parse.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("mends");

namespace {

/// What follows the complaint, on the message's first line.
std::string mend_for(const std::string& text, Dialect dialect = Dialect::orbitau) {
  const std::string message = message_of<BadInput>([&] { parse_model(text, "bad", dialect); });
  REQUIRE_MESSAGE(message.starts_with("bad:"), text);
  const std::string line = message.substr(0, message.find('\n'));
  return line.substr(std::min(line.find("; "), line.size()));
}

}  // namespace

TEST_CASE("a mend says what the text must have meant") {
  const std::map<std::string, std::string> mends{
      {"x' = -sgn(x(t - 1))", "; for sgn(u) write sign(u)"},
      {"x' = -x(t - tau)", "; if it is a parameter, add a line such as 'param tau=1'"},
      {"param eta = 1\nx' = -beta*x", "; if it is a parameter, add a line such as 'param beta=1'"},
      {"param a=1 b=2\nx' = -a*x(t - b)", "; between two definitions write a comma"},
      {"param a=1 x' = -a*x", "; a statement starts on a new line"},
      {"x' = y y' = -x", "; a statement starts on a new line"},
      {"x' = -sin x", "; write sin(x)"},
      {"x' = -sin 2x", "; write sin(...)"},
      {"x' = -sin x(t - 1)", "; write sin(...)"},
      {"x' = sin^2(x)", "; write sin(...)^2"},
      {"x' = f x\nlet f(u) = u", "; write f(x)"},
      {"x' = 1 - 2x(t - 1)", "; for a product write 2*x(t - 1)"},
      {"x' = x(t - 1)(1 - x)", "; for a product write x(t - 1)*(1 - x)"},
      {"x' = 2sin(x)", "; for a product write 2*sin(x)"},
      {"x' = -x(t - 1)/2pi", "; to divide by the product, put it in parentheses: (2*pi)"},
      {"x' = 1/2x^2 + 1", "; to divide by the product, put it in parentheses: (2*x^2)"},
      {"param r = 1\nx' = 1/r(1 + x)",
       "; to divide by the product, put it in parentheses: (r*(1 + x))"},
      {"x' = 3^-2x", "; write * for a product, and parentheses around the whole exponent"},
      {"x' = heaviside(x < 1)", "; for a <= b write heaviside(b - a)"},
      {"param K = 1,000\nx' = K", "; write 1.000, or 1000 if it marks thousands"},
      {"x' = -sqtr(x)", "; did you mean 'sqrt'?"},
      {"param gamma = 1\nx' = -gama*x", "; did you mean 'gamma'?"}};
  for (const auto& [text, mend] : mends) CHECK(mend_for(text) == mend);
  CHECK(mend_for("par a=1\nx'=-2a*x", Dialect::xppaut) == "; for a product write 2*a");
}

TEST_CASE("where the meaning is open there is no mend") {
  for (const char* text :
       {"param a = 1 000\nx' = a", "param a = 2 days\nx' = a", "x' = 1d-3*x", "x' = (1 - x)2",
        "x' = x 2", "x' = sinc(x)", "x' = sqr(x)", "x' = -x if 1"})
    CHECK_MESSAGE(mend_for(text) == "", text);
  const auto near = [](std::string_view word, const std::vector<std::string_view>& names) {
    return suggestion(word, names);
  };
  CHECK(near("tau2", {"tau1", "tau"}) == "");
  CHECK(near("alphah", {"alpham"}) == "");
  CHECK(near("kmax", {"vmax"}) == "");
  CHECK(near("--to", {"--tol"}) == "");
  CHECK(near("rste", {"rate", "rite"}) == "");
}

TEST_CASE("the formulas for foreign functions have their values") {
  const double u = 0.7;
  const std::map<std::string, double> values{
      {"sec", 1 / std::cos(u)}, {"coth", 1 / std::tanh(u)}, {"asinh", std::asinh(u)},
      {"atanh", std::atanh(u)}, {"erfc", std::erfc(u)},     {"ceil", 1},
      {"log2", std::log2(u)},   {"expm1", std::expm1(u)},   {"arccos", std::acos(u)}};
  for (const auto& [name, value] : values) {
    const std::string mend = mend_for("x' = " + name + "(x)");
    const std::string formula = mend.substr(mend.find("write ") + 6);
    CHECK(system_of("param u = 0.7, v = " + formula + "\nx' = v").parameter(1) ==
          doctest::Approx(value));
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
