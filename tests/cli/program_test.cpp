#include "cli/shell.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("program");

TEST_CASE("the JSON has the fields of the contract") {
  Shell shell;
  const nlohmann::json solution = shell.json(
      "orbitau solve logistic --set r=46/20 --intervals 30 --degree 6 --save orbit.json");
  CHECK(solution["parameters"]["r"] == 2.3);
  CHECK(std::abs(solution["period"].get<double>() - known_value::logistic_period) < 1e-8);
  CHECK(solution.at("period_error").is_null());
  CHECK(solution["orbit"]["max"]["y"].get<double>() == doctest::Approx(3.87137904583413));
  CHECK(solution["operator"] ==
        nlohmann::json{{"method", "pw"}, {"pieces", 30}, {"degree", 6}, {"nodes", 181}});
  CHECK(solution["multipliers"][0]["trivial"] == true);
  CHECK(solution["stability"] == "stable");
  CHECK(solution["unstable"] == 0);

  const nlohmann::json again = shell.json("orbitau multipliers logistic --orbit orbit.json");
  CHECK(std::abs(again["multipliers"][1]["re"].get<double>() -
                 solution["multipliers"][1]["re"].get<double>()) < 1e-12);
  shell.json("orbitau multipliers logistic --orbit orbit.json --set r=2.31");
  CHECK_MENTIONS(shell.file(".err"), "--set r=2.3");

  const nlohmann::json branch =
      shell.json("orbitau continue logistic --vary r --from-hopf r=1.5 --to 1.7");
  CHECK(branch["stop"] == "reached");
  CHECK(branch["events"][0]["type"] == "hopf");
  CHECK(branch["points"].back()["value"] == 1.7);
  CHECK(shell.json("orbitau chart mathieu --x delta=0:3:3 --y b=0:1:2")["radius"][0][2]
            .get<double>() == doctest::Approx(std::exp(-0.2 * pi)));
  CHECK(shell.json("orbitau simulate plant --until 2 --samples 5")["states"]["w"].size() == 5);
  const nlohmann::json bounded =
      shell.json("orbitau continue logistic --vary r --to 3 --within 2:2.4 --at r=2.35");
  CHECK(bounded["stop"] == "range");
  CHECK(std::ranges::count(bounded["points"], 2.35, [](const auto& point) {
          return point["value"].template get<double>();
        }) == 1);
  const nlohmann::json whole =
      shell.json("orbitau diagram logistic --x r=1:1.7")["branches"].back();
  CHECK(whole["kind"] == "orbit");
  CHECK(whole["stops"] == nlohmann::json::array({"hopf", "range"}));
  CHECK(std::abs(whole["events"][0]["value"].get<double>() - pi / 2) <=
        whole["events"][0]["error"].get<double>());
  CHECK(shell.json("orbitau check daphnia")["class"] == "coupled");
}

TEST_CASE("bad input exits with 2, and names the flag") {
  Shell shell;
  const std::map<std::string, std::string> causes{
      {"solve logistic --set rr=2", "--set: the model has no parameter 'rr'; did you mean 'r'"},
      {"solve logistic --set r=2,3", "decimal comma"},
      {"solve logistic --intervals 2000000000", "--intervals is 2000000000, past the limit"},
      {"solve logistic --tol 0", "--tol"},
      {"solve logistic --interval 3", "did you mean '--intervals'"},
      {"slove logistic", "did you mean 'solve'"},
      {"solve logistc", "did you mean 'logistic'"},
      {"solve logistic --save no/such/folder.json", "cannot write"},
      {"solve logistic --plot a.gif", "--plot"},
      {"continue logistic --to 2", "--vary"},
      {"solve logistic --csv a --save ./a", "would overwrite"},
      {"multipliers mathieu --set tau=1e12", "limit"},
      {"multipliers mathieu --mesh uniform --pieces 900 --count all", "limit"},
      {"chart mathieu --x delta=0:1:9999 --y b=0:1:9999", "limit"},
      {"diagram logistic --x r=2:2", "--x: the range 2:2 is empty"},
      {"diagram plant --x tau=1:2 --y tau=1:3", "different parameters"},
      {"diagram plant --x tau=1:2 --x a=0:1", "--x is given twice"},
      {"diagram plant --x tau=1:2 --y a=0:1 --only hopf,flod", "did you mean 'fold'"},
      {"diagram plant --x tau=1:2 --at a=1", "a does not vary"},
      {"diagram plant --x tau=1:2 --plot a.svg --state u", "no state 'u'"},
      {"solve logistic > /dev/full", "No space left"}};
  for (const auto& [command, cause] : causes) {
    const std::string line = "orbitau " + command;
    CHECK_MESSAGE(shell.run(line) == 2, line);
    CHECK_MENTIONS(shell.file(".err"), cause);
  }
}

TEST_CASE("numerics that fall short exit with 3, and still give what they have") {
  Shell shell;
  CHECK(shell.json("orbitau solve logistic --tol 1e-16", 3)["stability"] == "stable");
  shell.write("up.dde", "y' = y^2\nhistory y = 1");
  CHECK(shell.json("orbitau simulate up.dde --until 2", 3)["t"].back().get<double>() ==
        doctest::Approx(1));
  CHECK(shell.run("orbitau solve logistic --set r=1") == 3);
}

TEST_CASE("an interrupted branch is written") {
  Shell shell;
  // The signal is sent once the log shows that the branch has begun.
  const int status = shell.run(
      "orbitau continue plant --vary tau --to 90 --max-step 1e-4 --max-points 999999 --verbose "
      "--json 2> log & "
      "until [ $(grep -c Newton log) -gt 40 ]; do sleep 0.02; done; kill -INT $!; wait $!");
  CHECK(status == 3);
  const nlohmann::json branch = nlohmann::json::parse(shell.file(".out"));
  CHECK(branch["stop"] == "interrupted");
  CHECK(branch["points"].size() > 1);
}

TEST_CASE("an event's orbit is saved, and is a start") {
  Shell shell;
  shell.json("orbitau continue mackey-glass --vary tau --to 1.4 --save-all orbits");
  CHECK(
      shell.json("orbitau solve mackey-glass --from orbits/event-1-period-doubling.json")["period"]
          .get<double>() == doctest::Approx(3.116544412883));
}

TEST_CASE("a kept script draws the same picture, and without gnuplot the numbers still come") {
  Shell shell;
  shell.json(R"(orbitau solve tent --plot "|it's \`x\`.svg" --keep-script)");
  const std::string picture = shell.file("|it's `x`.svg");
  REQUIRE(shell.run("rm ./*.svg && gnuplot ./*.gp") == 0);
  CHECK(shell.file("|it's `x`.svg") == picture);
  CHECK(shell.json("PATH=/nowhere '" ORBITAU_PROGRAM "' solve tent --plot tent.png")["unstable"] ==
        1);
  CHECK_MENTIONS(shell.file(".err"), "gnuplot-nox");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
