#include "cli/shell.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("symmetries_command");

TEST_CASE("the advance and the rates come in every output") {
  Shell shell;
  shell.write("adler.dde", "param w = -1.25\nangle x\nx' = w - sin(x)");
  CHECK(shell.json("orbitau solve adler.dde --save orbit.json")["advance"]["x"] == -2 * pi);
  CHECK(nlohmann::json::parse(shell.file("orbit.json"))["format"] == 2);
  CHECK(shell.run("orbitau continue adler.dde --from orbit.json --vary w --to -2 --csv -") == 0);
  CHECK_MENTIONS(shell.file(".out"), ",advance_x\n");
  CHECK(shell.run("orbitau diagram adler.dde --x w=-2:-1.1 --csv - --plot rate.svg") == 0);
  CHECK_MENTIONS(shell.file(".out"), ",rate_x\n");
  CHECK_MENTIONS(shell.file("rate.svg"), "mean rate of x");

  shell.write("pair.dde", "angle a, b\na' = 1 + sin(b - a)\nb' = 2 + sin(a - b)");
  const nlohmann::json locked = shell.json("orbitau equilibrium pair.dde");
  CHECK(locked["rates"]["b"].get<double>() == doctest::Approx(1.5));
  CHECK(locked["state"]["b"].get<double>() == doctest::Approx(pi / 6));
  CHECK(locked["roots"][0]["trivial"] == true);
  CHECK(locked["roots"][1]["re"].get<double>() == doctest::Approx(-std::sqrt(3.0)));
  CHECK(shell.json("orbitau check pair.dde")["free_advances"] == 1);
}

TEST_CASE("an orbit without an advance is still written in format 1") {
  Shell shell;
  REQUIRE(shell.run("orbitau solve epidemic --save orbit.json") == 0);
  CHECK(nlohmann::json::parse(shell.file("orbit.json"))["format"] == 1);
}

TEST_CASE("long work is warned of an undeclared law, and a drift is bad input") {
  Shell shell;
  shell.write("swap.dde", "param k = 1\nperiod 1\nx' = k*(y - x)\ny' = k*(x - y)\nhistory x = 3");
  shell.run("orbitau continue swap.dde --vary k --to 2 --max-points 1");
  CHECK_MENTIONS(shell.file(".err"), "conserved x + y = 3");
  shell.write("lossy.dde", "param m = 0\nperiod 1\nx' = y - x\ny' = x - y - m*y");
  shell.run("orbitau continue lossy.dde --vary m --to 2 --max-points 1");
  CHECK(shell.file(".err").find("conserved x + y") == std::string::npos);
  shell.write("leak.dde", "x' = y - x\ny' = x - 2*y\nconserved x + y = 1");
  CHECK(shell.run("orbitau equilibrium leak.dde") == 2);
  CHECK_MENTIONS(shell.file(".err"), "leak.dde:3:11: this is not conserved");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
