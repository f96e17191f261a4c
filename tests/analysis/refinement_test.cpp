#include "analysis/refinement.hpp"
#include "analysis/error_budget.hpp"
#include "support.hpp"

namespace orbitau::core::test {
namespace {

RefinementPolicy::Round round_with(double total, double rounding = 0) {
  return {{.total = total, .period = 0, .rounding = rounding}, 20, 1, 1e-9};
}

Spectrum spectrum_of(const Vector& values) {
  Spectrum spectrum;
  for (const double value : values) spectrum.multipliers.push_back({.value = value});
  return spectrum;
}

}  // namespace

TEST_SUITE_BEGIN("refinement");

TEST_CASE("the policy refines the mesh that has the error") {
  RefinementPolicy policy({});
  policy.begin();
  REQUIRE(policy.wants_more(round_with(50)));
  const double local_error = policy.orbit_goal().local_error;
  CHECK_FALSE(policy.tighten(round_with(50), 49, false).has_value());
  const MeshGoal goal = policy.tighten(round_with(50), 0.01, false).value_or(MeshGoal{});
  CHECK(goal.local_error < local_error / 50);
  CHECK(goal.fewest_intervals > 20);
  CHECK_FALSE(policy.wants_more(round_with(0.9)));
}

TEST_CASE("the policy stops where refining does not pay, and forgets what it tried") {
  RefinementPolicy policy({});
  const double local_error = policy.orbit_goal().local_error;
  for (const int expected : {3, 1}) {
    policy.begin();
    int rounds = 0;
    for (; policy.wants_more(round_with(10)); ++rounds) policy.tighten(round_with(10), 0, false);
    CHECK(rounds == expected);
    policy.conclude(10);
    CHECK(policy.orbit_goal().local_error == local_error);
  }
}

TEST_CASE("pieces are split by the order of their tails") {
  RefinementPolicy policy({.tolerance = 2e-8});
  REQUIRE(policy.wants_other_pieces(Mesh::uniform(2), 3, {1e-9, 81e-8}));
  std::vector<int> parts;
  policy.raise_parts(Mesh::uniform(2), parts);
  CHECK(parts == std::vector{1, 3});
}

TEST_CASE("a small eigenvalue that a finer mesh removes is not put down to rounding") {
  const auto judged = [](double finer, Excess& excess) {
    Spectrum spectrum = spectrum_of({0.5, 1e-4});
    ErrorBudget budget(spectrum);
    budget.compare_with_finer(spectrum, spectrum_of({0.5, finer}), 2);
    budget.assign_errors(spectrum, spectrum_of({0.5, 1.1e-4}), {}, {});
    budget.measure(spectrum, {}, excess);
    return spectrum.multipliers[1];
  };
  Excess excess{.period = 0};
  CHECK_FALSE(judged(1e-9, excess).essential);
  CHECK((excess.total > 1 && excess.rounding < 1));
  CHECK(judged(0.9e-4, excess).bound > 1.1e-4);
  CHECK(excess.total < 1);
}

TEST_CASE("a value that rounding scatters gets an error that covers its whole disc") {
  Spectrum spectrum = spectrum_of({0.5, 1e-4});
  ErrorBudget budget(spectrum);
  budget.compare_with_finer(spectrum, spectrum_of({0.5, 1.01e-4}), 2);
  budget.assign_errors(spectrum, spectrum_of({0.5, 0.99e-4}), {}, {.tolerance = 1e-3});
  CHECK(spectrum.multipliers[0].error < 1e-14);
  CHECK(spectrum.multipliers[1].error > 2e-4);
}

TEST_CASE("goals tighten ahead of need, but not without end where that does not help") {
  RefinementPolicy policy({});
  const auto goal_after = [&policy](int orbits, double excess) {
    for (int k = 0; k < orbits; ++k) {
      policy.begin();
      policy.conclude(excess);
    }
    return policy.orbit_goal().local_error;
  };
  const double first = policy.orbit_goal().local_error;
  CHECK(goal_after(5, 0.2) == first);
  CHECK(goal_after(1, 0.8) < first);
  CHECK(goal_after(100, 0.8) > first / 10);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
