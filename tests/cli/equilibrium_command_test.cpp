#include "cli/shell.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("equilibrium_command");

TEST_CASE("the roots come as JSON, CSV and a table") {
  Shell shell;
  const nlohmann::json answer = shell.json(
      "orbitau equilibrium logistic --set r=2 --equilibrium y=0.8 --count 4 --csv roots.csv");
  CHECK(answer["state"]["y"] == 1);
  CHECK(answer["stability"] == "unstable");
  CHECK(answer["unstable"] == 2);
  REQUIRE(answer["roots"].size() == 4);
  const nlohmann::json& root = answer["roots"][2];
  CHECK(std::abs(Complex(root["re"], root["im"]) - lambert(-2, 1)) <= root["error"].get<double>());
  CHECK(answer["roots"][3]["im"] == -root["im"].get<double>());
  CHECK(std::ranges::count(shell.file("roots.csv"), '\n') == 5);
  CHECK(shell.run("orbitau equilibrium logistic --set r=2") == 0);
  CHECK_MENTIONS(shell.file(".out"), "unstable: 2 roots");
  CHECK(shell.run("orbitau equilibrium logistic --tol 1e-18") == 3);
  CHECK_MENTIONS(shell.file(".err"), "above the tolerance");
}

TEST_CASE("delays that lie in no loop leave only the undelayed roots") {
  Shell shell;
  shell.write("relay.dde", "x' = y(t - 1) - x\ny' = z(t - 2) - 2*y\nz' = -70*z");
  const nlohmann::json roots = shell.json("orbitau equilibrium relay.dde")["roots"];
  REQUIRE(roots.size() == 3);
  CHECK(roots[1]["re"].get<double>() == doctest::Approx(-2));
  CHECK(roots[2]["re"].get<double>() == doctest::Approx(-70));
}

TEST_CASE("flags stand in for the statements that an .ode file cannot have") {
  Shell shell;
  const std::string cells = data_file("mackey-glass.ode");
  CHECK(shell.json("orbitau equilibrium " + cells + " --equilibrium C=0")["unstable"] == 1);
  CHECK(shell.json("orbitau simulate " + cells + " --history c=decay --until 1")["states"]["c"][0]
            .get<double>() == doctest::Approx(0.1));
  CHECK(shell.run("orbitau solve " + cells + " --history c=0") == 3);
  CHECK(shell.run("orbitau solve " + cells + " --history x=0") == 2);
  CHECK_MENTIONS(shell.file(".err"), "--history: 'x' is not a state");
  // x = (cos(w t) + w sin(w t)) / (1 + w^2)
  shell.write("forced.ode", "par w=2\ndx/dt=cos(w*t)-x\n");
  CHECK(shell.run("orbitau solve forced.ode") == 2);
  CHECK_MENTIONS(shell.file(".err"), "--period");
  CHECK(
      shell.json("orbitau solve forced.ode --period '2*pi/w'")["orbit"]["max"]["x"].get<double>() ==
      doctest::Approx(1 / std::sqrt(5.0)));
}

TEST_CASE("--all lists every equilibrium, and says whether the list is complete") {
  Shell shell;
  shell.write("levels.dde", "x' = x - x(t - 0.1)^3\nequilibrium x = 0.8");
  const nlohmann::json all =
      shell.json("orbitau equilibrium levels.dde --all --csv all.csv --plot all.svg");
  CHECK(all["complete"] == true);
  REQUIRE(all["equilibria"].size() == 3);
  CHECK(all["equilibria"][0] == shell.json("orbitau equilibrium levels.dde"));
  CHECK(all["equilibria"][1]["state"]["x"] == 0);
  CHECK(all["equilibria"][1]["stability"] == "unstable");
  CHECK_MENTIONS(shell.file("all.csv"), "x,stability,unstable,root_re,root_im\n1,stable,0,");
  CHECK_MENTIONS(shell.file("all.svg"), "unstable");
  CHECK(shell.json("orbitau equilibrium levels.dde --all --box x=-2:-0.5")["equilibria"].size() ==
        1);
  CHECK(shell.run("orbitau equilibrium levels.dde --all --box x=2:3") == 0);
  CHECK_MENTIONS(shell.file(".out"), "no equilibrium\ncomplete");
  CHECK(shell.run("orbitau equilibrium chain --all --set n=12 --box u=0.5:2") == 0);
  CHECK_MENTIONS(shell.file(".out"), "1 equilibrium");
  CHECK_MENTIONS(shell.file(".out"), "not exhaustive");
}

TEST_CASE("a wrong box or effort is refused") {
  Shell shell;
  for (const auto& [flags, message] : std::map<std::string, std::string>{
           {"equilibrium logistic --box y=0:1", "--box goes with --all"},
           {"equilibrium logistic --all --box r=0:1", "'r' in the box is not a state"},
           {"equilibrium logistic --all --box y=1:0", "has to rise"},
           {"equilibrium mathieu --all", "has no equilibrium"},
           {"diagram logistic --x r=1:2 --box y", "expected STATE=LO:HI"},
           {"diagram logistic --x r=1:2 --effort -1", "--effort has to be at least 0"}}) {
    CHECK(shell.run("orbitau " + flags) == 2);
    CHECK_MENTIONS(shell.file(".err"), message);
  }
}

TEST_CASE("--from-hopf names its equilibrium") {
  Shell shell;
  CHECK(shell.run("orbitau solve logistic --set r=1.6 --from-hopf r=1.5") == 0);
  CHECK_MENTIONS(shell.file(".err"), "at r = 1.570796327, on the equilibrium y = 1");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
