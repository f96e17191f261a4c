#include "language/parse.hpp"
#include "model/printer.hpp"
#include "orbitau/orbitau.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("arrays");

namespace {

std::string written_out(const std::string& text, Dialect dialect = Dialect::orbitau,
                        const Overrides& overrides = {}) {
  const auto model = parse_model(text, "test", dialect, overrides);
  std::string printed;
  for (const State& state : model->states) {
    printed +=
        formatted("{}: {}", state.name, print_expression(*model, model->graph, state.right_side));
    if (state.history != Graph::zero)
      printed += " from " + print_expression(*model, model->graph, state.history);
    if (state.initial != no_node)
      printed += " at " + print_expression(*model, model->graph, state.initial);
    printed += "\n";
  }
  return printed;
}

std::string array_refusal(const std::string& text, Dialect dialect = Dialect::orbitau) {
  return message_of<BadInput>([&] { parse_model(text, "bad", dialect); });
}

}  // namespace

TEST_CASE("the ends of an array of states have a past and derivatives") {
  CHECK(written_out("let u[0] = 0\nparam u[2] = 3\n"
                    "u[1]' = u[0](t - 1) + u[0]' + u[2](t - 1) + u[2]''(t - 1)") == "u[1]: u[2]\n");
  CHECK(written_out("let u[0] = u[1]^2\nu[1]'' = u[0]'(t - 1)") ==
        "u[1]: u[1]'\nu[1]': 2*u[1](t - 1)*u[1]'(t - 1)\n");
  CHECK(written_out("period 2*pi\nlet u[0] = sin(t)\nu[1]' = u[0]''(t - 1)") ==
        "u[1]: -sin(t - 1)\n");
  const auto npos = std::string::npos;
  CHECK(array_refusal("let u[0] = u[1]\nu[1]'' = u[0]'(t - 1 - u[1])").find("fixed delays") !=
        npos);
  CHECK(array_refusal("let a[1] = 2\nx' = a[1](t - x)").find("not a function") != npos);
}

TEST_CASE("what a let or a function hides from the count of terms is bounded too") {
  const auto npos = std::string::npos;
  CHECK(array_refusal("size n = 2000\nlet m = sum(u[j], j, 1, n)\nfor i in 1..n: u[i]' = m")
            .find("couplings") != npos);
  CHECK(array_refusal("let f(a) = sum(0, j, 1, 9000)\nfor i in 1..9000: let a[i + f(i)] = 1")
            .find("past the limit") != npos);
}

TEST_CASE("loops, indices and sums are written out") {
  const std::map<std::string, std::string> models{
      {"size n = 3\nfor i in 1..n: u[i]' = i*u[mod(i, n) + 1](t - 1)",
       "u[1]: u[2](t - 1)\nu[2]: 2*u[3](t - 1)\nu[3]: 3*u[1](t - 1)\n"},
      {"for i in 0..1, j in i..1: du[i, j]/dt = u[0][j]",
       "u[0,0]: u[0,0]\nu[0,1]: u[0,1]\nu[1,1]: u[0,1]\n"},
      {"for i in 1..2: param a[i] = i\nfor i in 1..2:\n x[i]' = sum(a[j]*x[j], j, 1, i)",
       "x[1]: a[1]*x[1]\nx[2]: a[1]*x[1] + a[2]*x[2]\n"},
      {"let f(k) = u[k + 1], u[0] = 2*u[-1]\nu[-1]' = f(-1)", "u[-1]: 2*u[-1]\n"},
      {"for i in 2..2: 2*x[i]'' = x[i]'(t - i)\nhistory x[2] = t",
       "x[2]: x[2]' from t\nx[2]': x[2]'(t - 2)/2 from 1\n"},
      {"for i in 3..3: x[i]' = i*sum(i*x[3], i, 1, 2)", "x[3]: 3*(x[3] + 2*x[3])\n"},
      {"for i in 1..0: y[i]' = 1\nx' = x + sum(x, j, 1, 0)", "x: x\n"},
      {"for i in 1..2: u[i]' = 1\nhistory u = 5, u[1] = 4", "u[1]: 1 from 4\nu[2]: 1 from 5\n"}};
  for (const auto& [text, wanted] : models) CHECK(written_out(text) == wanted);
  const auto rotors = parse_model(
      "for i in 1..2: p[i]' = 1\nfor i in 1..2: angle p[i]\nfor i in 1..2: q[i]' = 0\n"
      "conserved sum(q[j], j, 1, 2) = 1",
      "test");
  CHECK(rotors->states[1].is_angle());
  CHECK(print_expression(*rotors, rotors->graph, rotors->conserved[0].quantity) == "q[1] + q[2]");
}

TEST_CASE("the new words stay free as names, and brackets still group") {
  CHECK(written_out("param size = 2, in = 3\nlet sum(a, b, c, d) = a*d\nfor' = sum(size, for, 1, "
                    "in)*[for - 1]") == "for: size*in*(for - 1)\n");
  CHECK(written_out("param sum = 2\nsize' = sum*size") == "size: sum*size\n");
}

TEST_CASE("a mistake in an array names its line and its index") {
  const std::string chain = "size n = 4\nfor i in 1..n: u[i]' = ";
  const std::map<std::string, std::string> messages{
      {chain + "u[i + 1]", "bad:2:24: the index of u[5] is out of range: there are u[1] to u[4]"},
      {chain + "u[i - 1]'(t - 1)", "u[0]' is out of range"},
      {chain + "u", "u needs an index"},
      {chain + "u[i/2]", "whole number, not 0.5"},
      {chain + "u[u[1]]", "cannot depend on t or on a state"},
      {chain + "1\nhistory u[7] = 1", "bad:3:9: the index of u[7]"},
      {chain + "v[i]", "unknown array 'v'"},
      {"for i in 1..2: x' = 1", "anew for each index"},
      {"param n = 4\nfor i in 1..n: u[i]' = 1", "size n = 100"},
      {"for i in 1..n: u[i]' = 1", "size n = 100"},
      {"for i = 1:3: u[i]' = 1", "for i in 1..n:"},
      {"u[1..3]' = 1", "for i in 1..n:"},
      {"size n = 2.5\nx' = n", "whole number"},
      {"param r = 1\nx' = r[1 - x]", "* for a product"},
      {"x' = -x[t - 1]", "x(t - tau)"}};
  for (const auto& [text, message] : messages) CHECK_MENTIONS(array_refusal(text), message);
}

// Each has a mistake in its first instance, which writing it out would meet first.
TEST_CASE("a size past a limit is refused before anything is written out") {
  for (const char* text :
       {"size n = 1e8\nfor i in 1..n: u[i/2]' = 1", "for i in 1..100, j in 1..100: u[i/2, j]' = 1",
        "x' = 1\nfor i in 1..1e4: for j in 1..1e4: let a[i/2, j] = 1",
        "x' = sum(sum(unknown, k, 1, 1e4), j, 1, 1e4)", "size n = 1e30\nx' = 1",
        "for i in 1..2000: u[i]' = sum(v[j], j, 1, 2000)"})
    CHECK_MENTIONS(array_refusal(text), "past the limit");
  CHECK_MENTIONS(array_refusal("x[1..100000]'=y", Dialect::xppaut), "past the limit");
}

TEST_CASE("the graph of a chain grows as its couplings do") {
  const auto nodes = [](int cells) {
    const auto chain = resized(*load_model(ORBITAU_SOURCE "/models/chain.dde"), {{"n", cells}});
    const System system(chain);
    CHECK(system.linearization().shape().terms() == 4 * cells - 2);
    return system.graph().size();
  };
  const int few = nodes(20);
  CHECK(nodes(200) < 10 * few);
}

TEST_CASE("a size is set by reading the model again, and cannot be varied") {
  const orbitau::Model model = orbitau::Model::from_text(
      "size n = 2, m = 2*n\nfor i in 1..m: param a[i] = i\nfor i in 1..m: u[i]' = -a[i]*u[i]",
      {.history = "for i in 1..m: u[i] = i"});
  const orbitau::Model larger = model.with("a[ 2 ]", 7).with("n", 3);
  CHECK(larger.sizes() == std::vector<std::string>{"n", "m"});
  CHECK(larger.states().back() == "u[6]");
  CHECK(larger.parameters().at("m") == 6);
  CHECK(larger.parameters().at("a[2]") == 7);
  CHECK(describe(larger).equations.back().history == "6");
  CHECK(larger.with("m", 1).with("n", 4).states().size() == 1);
  CHECK_MENTIONS(message_of<InputError>([&] { return model.with("n", 2.5); }), "whole number");
  CHECK_MENTIONS(message_of<InputError>([&] { continue_branch(model, {.vary = "n", .to = 3}); }),
                 "n is a size");
}

TEST_CASE("XPPAUT's arrays keep XPPAUT's meaning") {
  const std::map<std::string, std::string> models{
      {"x[1..2]'=[j]*x[j-1]+x[j*1]\nx0=5\ninit x[1..2]=3", "x1: 5 + x1 at 3\nx2: 2*x1 + x2 at 3\n"},
      {"%[2..1]\ndu[j]/dt=v[j]\nv[j]'=u[1]\nv[j](0)=t\n%",
       "u2: v2\nv2: u1 from t\nu1: v1\nv1: u1 from t\n"},
      {"x[1..2]'=1\nx[1..2](0)=2*[j]\ninit x1=9", "x1: 1 at 2\nx2: 1 at 4\n"},
      {"x[0..0]'=[j-2]^2", "x0: -4\n"},
      {"par a[0..1]=1\nx[0..1]'=sum(0,[j])of(shift(a0,i')*del_shft(x0,1-i',2))",
       "x0: a0*x1(t - 2)\nx1: a0*x1(t - 2) + a1*x0(t - 2)\n"}};
  for (const auto& [text, wanted] : models) CHECK(written_out(text, Dialect::xppaut) == wanted);
  CHECK(written_out("x[1..2]'=1", Dialect::xppaut, {.history = "x[1..2]=[j]"}) ==
        "x1: 1 from 1\nx2: 1 from 2\n");
  const std::map<std::string, std::string> messages{
      {"x[1..3]'=x[j+1]", "bad:1:10: unknown name 'x4'"},
      {"x[0..3]'=x[j-1]", "the index -1 is out of range"},
      {"x[0..3]'=shift(x0,4)", "the index 4 is out of range"},
      {"x'=x[j]", "needs a range"},
      {"x[1..n]'=1", "plain numbers"},
      {"%[1..2]\nx[j]'=1", "never closed"}};
  for (const auto& [text, message] : messages)
    CHECK_MENTIONS(array_refusal(text, Dialect::xppaut), message);
}

TEST_CASE("a parameter that ends one of XPPAUT's sums is a size") {
  const orbitau::Model model =
      orbitau::Model::from_text("par n=1,a=2\nx[0..2]'=sum(0,n)of(shift(x0,i'))", {.xppaut = true});
  CHECK(model.sizes() == std::vector<std::string>{"n"});
  CHECK(describe(model.with("N", 2)).equations[0].right_side == "x0 + x1 + x2");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
