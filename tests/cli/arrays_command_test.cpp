#include "cli/shell.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("arrays_command");

TEST_CASE("flags name members and arrays, whatever the order of the sizes") {
  Shell shell;
  shell.write("grid.dde",
              "size n = 1\nfor i in 1..n, j in 1..2: param a[i, j] = 1\n"
              "for i in 1..n, j in 1..2: u[i, j]' = a[i, j] - u[i, j]\n");
  const nlohmann::json rest = shell.json("orbitau equilibrium grid.dde --set 'a[2, 1]=5,n=2'");
  CHECK(rest["state"]["u[2,1]"].get<double>() == doctest::Approx(5));
  const std::string simulate =
      "orbitau simulate grid.dde --until 1 --history u=3 --history 'u[2,2]=4' --set n=2";
  const nlohmann::json states = shell.json(simulate)["states"];
  CHECK(states["u[2,1]"][0].get<double>() == doctest::Approx(3));
  CHECK(states["u[2,2]"][0].get<double>() == doctest::Approx(4));
  CHECK(shell.run(simulate + " --csv -") == 0);
  CHECK(shell.file(".out").starts_with(R"(t,"u[1,1]","u[1,2]","u[2,1]","u[2,2]")"));
  CHECK(shell.run("orbitau diagram grid.dde --x n=1:3") == 2);
  CHECK_MENTIONS(shell.file(".err"), "n is a size");
}

TEST_CASE("a saved orbit keeps its members' names, and tells its size") {
  Shell shell;
  const double period = shell.json("orbitau solve chain --set n=3 --save o.json")["period"];
  CHECK(nlohmann::json::parse(shell.file("o.json"))["states"][2] == "u[3]");
  CHECK(shell.json("orbitau solve chain --set n=3 --from o.json")["period"].get<double>() ==
        doctest::Approx(period));
  CHECK(shell.run("orbitau solve chain --from o.json") == 2);
  CHECK_MENTIONS(shell.file(".err"), "--set n=3");
}

TEST_CASE("tables stay short, and the picture is one of space against time") {
  Shell shell;
  REQUIRE(shell.run("orbitau check chain") == 0);
  CHECK(std::ranges::count(shell.file(".out"), '\n') < 25);
  CHECK_MENTIONS(shell.file(".out"), "u[1], u[2], ..., u[50]");
  REQUIRE(shell.run("orbitau simulate chain --until 1 --plot field.svg --keep-script") == 0);
  CHECK(shell.file(".out").find('\n') < 80);
  CHECK_MENTIONS(shell.file("field.svg.gp"), "with image");
  CHECK_MENTIONS(shell.file("field.svg"), "index of u");
}

TEST_CASE("check prints a neutral equation once") {
  Shell shell;
  REQUIRE(shell.run("orbitau check neutral-logistic | grep -c \"^  x' =\"") == 0);
  CHECK(shell.file(".out") == "1\n");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
