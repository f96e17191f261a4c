#include "algebra/switches.hpp"

#include <doctest/doctest.h>

namespace orbitau::core::test {
namespace {

SampledFunctions sides_from(const std::vector<std::function<double(double)>>& functions) {
  return {count(functions), [functions](View points, Span rows) {
            auto next = rows.begin();
            for (const auto& function : functions)
              next = std::ranges::transform(points, next, function).out;
          }};
}

}  // namespace

TEST_SUITE_BEGIN("switches");

TEST_CASE("each function's switches are located to rounding, also where they share a bracket") {
  const SampledFunctions sides =
      sides_from({[](double t) { return std::floor(t * t); }, [](double /*t*/) { return 1.0; },
                  [](double t) { return t < 1.4 ? 0.0 : 1.0; }});
  const std::vector<SwitchBracket> brackets = bracket_switches(sides, Vector{0, 0.7, 1.2, 1.6});
  const std::vector<std::pair<int, double>> expected{{0, 1}, {0, std::sqrt(2.0)}, {2, 1.4}};
  REQUIRE(brackets.size() == expected.size());
  for (int k = 0; k < count(expected); ++k) {
    CHECK(brackets[k].function == expected[k].first);
    CHECK(std::abs(locate_switch(sides, brackets[k]) - expected[k].second) <= 2 * epsilon);
  }
}

TEST_CASE("a sample without a value is no switch, and hides none") {
  const SampledFunctions sides =
      sides_from({[](double t) { return t == 2 ? not_a_number : 1.0; },
                  [](double t) { return t == 2 ? not_a_number : std::copysign(1.0, t - 2); }});
  const std::vector<SwitchBracket> brackets = bracket_switches(sides, Vector{1, 2, 3});
  REQUIRE(brackets.size() == 1);
  CHECK(brackets[0].function == 1);
  CHECK(locate_switch(sides, brackets[0]) == 2);
}

TEST_CASE("a switch at zero is found from its far side, in a bracket of any size") {
  const SampledFunctions step = sides_from({[](double t) { return t > 0 ? 1.0 : 0.0; }});
  for (const double size : {1e-320, 1.0, 1e300}) {
    const double found = locate_switch(step, {.from = -size, .to = size, .side = 0});
    CHECK(found > 0);
    CHECK(found <= std::max(epsilon * size, std::numeric_limits<double>::denorm_min()));
  }
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
