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

TEST_CASE("--from-hopf names its equilibrium") {
  Shell shell;
  CHECK(shell.run("orbitau solve logistic --set r=1.6 --from-hopf r=1.5") == 0);
  CHECK_MENTIONS(shell.file(".err"), "at r = 1.570796327, on the equilibrium y = 1");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
