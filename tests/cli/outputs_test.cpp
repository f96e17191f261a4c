#include "cli/shell.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("outputs");

TEST_CASE("a stream is written where it stands, and - takes the table's place") {
  Shell shell;
  for (const char* target : {"/dev/stdout >> log", "/dev/fd/3 3>> log", "log >> log", "- >> log"}) {
    shell.write("log", "earlier\n");
    CHECK(shell.run(std::string("orbitau solve tent --csv ") + target) == 0);
    CHECK(shell.file("log").starts_with("earlier\n"));
    CHECK_MENTIONS(shell.file("log"), "\nre,im,modulus");
  }
  CHECK(shell.file("log").find("operator") == std::string::npos);
  CHECK(shell.run(
            "orbitau solve logistic --save - | orbitau multipliers logistic --orbit /dev/stdin") ==
        0);
  CHECK(shell.run("orbitau solve tent --plot - | grep -q '<svg' && test ! -e ./-") == 0);
}

TEST_CASE("a closed pipe or a full disk costs no other output") {
  Shell shell;
  shell.run("orbitau simulate logistic --until 20 --samples 20000 --csv series.csv | head -1");
  CHECK(std::ranges::count(shell.file("series.csv"), '\n') == 20001);
  CHECK(shell.file(".err") == "");
  CHECK(shell.run("orbitau solve logistic --save /dev/full --csv kept.csv") == 2);
  CHECK_MENTIONS(shell.file(".err"), "No space left");
  CHECK_MENTIONS(shell.file("kept.csv"), "re,im");
  CHECK_MENTIONS(shell.file(".out"), "stable");
}

TEST_CASE("no input is overwritten, but an orbit by its own improvement") {
  Shell shell;
  REQUIRE(shell.run(
              "orbitau simulate logistic --until 40 --csv series.csv && ln series.csv hard.csv && "
              "orbitau solve logistic --save orbit.json && ln -s orbit.json soft.json") == 0);
  const std::map<std::string, std::string> causes{
      {"solve logistic --from series.csv --csv series.csv", "--csv would overwrite --from"},
      {"solve logistic --from series.csv --save hard.csv", "--save would overwrite --from"},
      {"multipliers logistic --orbit orbit.json --profile soft.json", "would overwrite --orbit"},
      {"solve logistic --plot a.svg --keep-script --csv a.svg.gp", "would overwrite"},
      {"solve logistic --csv --json", "--csv needs its FILE"},
      {"solve logistic --csv - --json", "cannot share standard output"}};
  for (const auto& [command, cause] : causes) {
    CHECK(shell.run("orbitau " + command) == 2);
    CHECK_MENTIONS(shell.file(".err"), cause);
  }
  CHECK(shell.run("orbitau solve logistic --set r=2.4 --from orbit.json --save orbit.json") == 0);
  CHECK_MENTIONS(shell.file("orbit.json"), "\"r\":2.4");
}

TEST_CASE("a folder of orbits holds one run, beside the user's own files") {
  Shell shell;
  const std::string command = "orbitau continue logistic --vary r --to 2.4 --save-all orbits ";
  REQUIRE(shell.run(command + "--max-points 4 && touch orbits/point-mine.json") == 0);
  CHECK(shell.run(command + "--from orbits/point-0004.json") == 2);
  REQUIRE(shell.run(command + "--max-points 2 > /dev/null && ls orbits") == 0);
  CHECK(shell.file(".out") == "point-0001.json\npoint-0002.json\npoint-mine.json\n");
}

TEST_CASE("a signal that also ends the pipe's reader loses no file") {
  Shell shell;
  // The signal is sent twice, as timeout(1) does, once the log shows that the branch has begun.
  REQUIRE(shell.run("mkfifo pipe") == 0);
  CHECK(shell.run(
            "true < pipe & orbitau continue plant --vary tau --to 90 --max-step 1e-4 --max-points "
            "999999 "
            "--verbose --csv branch.csv --save last.json > pipe 2> log & "
            "until [ 0$(grep -cs Newton log) -gt 40 ]; do sleep 0.02; done; kill $! $!; wait $!") ==
        3);
  CHECK(std::ranges::count(shell.file("branch.csv"), '\n') > 2);
  CHECK_MENTIONS(shell.file("last.json"), "profile");
}

TEST_CASE("a terminal shows progress, and is left clean") {
  Shell shell;
  // script(1) gives the program a terminal. Its shell stops the simulation once it has shown its
  // time.
  shell.write("run",
              "orbitau simulate plant --until 1e12 --samples 2 > table &\n"
              "until grep -qs 's: t = ' screen; do sleep 0.05; done; kill $!; wait $!");
  CHECK(shell.run("timeout 60 script -qefc 'sh run' screen < /dev/null") == 3);
  CHECK_MENTIONS(shell.file("screen"), "\r\033[Kerror: interrupted at t = ");
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
