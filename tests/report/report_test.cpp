#include "report/digits.hpp"
#include "report/rows.hpp"
#include "support.hpp"

namespace orbitau::report {

TEST_SUITE_BEGIN("report");

TEST_CASE("only digits that mean something are printed") {
  CHECK(format_value(4.894139113, 3e-5) == "4.89414");
  CHECK(format_value(7.3412e-9, 2e-12) == "7.341e-09");
  CHECK(format_error(2.1e-7) == "3e-07");
  CHECK(format_multiplier({.value = {0.12345, -0.5}, .error = 2e-3}, 0) == "0.123 - 0.500i");
  CHECK(format_multiplier({.value = 3e-16, .error = 1e-14}, 0) == "|mu| < 2e-14");
}

TEST_CASE("results that were put together by hand are written, or refused") {
  TimeSeries series{{0, 0.5}, {{1, not_a_number}}, {"a,b"}};
  CHECK(to_csv(series) == "t,\"a,b\"\n0,1\n0.5,\n");
  CHECK(to_json(series) == "{\"t\":[0.0,0.5],\"states\":{\"a,b\":[1.0,null]}}\n");
  series.times.push_back(1);
  CHECK_THROWS_AS(to_text(series), InputError);
  CHECK_THROWS_AS(to_csv(Chart{.x = {"a", {1, 2}}, .y = {"b", {1}}, .radius = {{1}}}), InputError);
  CHECK_MENTIONS(to_json(Branch{}), "\"points\":[]");
}

TEST_CASE("a long table of a diagram keeps the stable branch and its event") {
  Diagram crowded{.x = {"p", 0, 1}, .states = {"x"}};
  for (int k = 0; k < 30; ++k) {
    const Equilibrium at{.state = {{"x", k}},
                         .stability = k == 29 ? Stability::stable : Stability::unstable};
    crowded.equilibria.push_back(
        {.points = {{0, at}, {1, at}},
         .events = {{k == 29 ? EventType::hopf : EventType::fold, {0.5, at}, 1}}});
  }
  CHECK_MENTIONS(to_text(crowded), "everywhere");
  CHECK_MENTIONS(to_text(crowded), "29      hopf");
}

TEST_SUITE_END();

}  // namespace orbitau::report
