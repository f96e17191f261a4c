#include "floquet/eigen_strategies.hpp"

#include "support.hpp"

namespace orbitau::core::test {
namespace {

/// The operator of x' = -x(t - 1) over a period of 1, at degree 8. Its multipliers are exp(W(-1)).
struct WrightOperator {
  explicit WrightOperator(int pieces) {
    System system = system_of("period 1\nx' = -x(t - 1)");
    const PeriodicOrbit zero = zero_orbit(system, 1);
    whole.assemble(system.linearize(zero), {Method::piecewise, Mesh::uniform(pieces), 8}, {});
    deflated.take_out({});
  }

  EigenProblem problem() {
    return {.monodromy = deflated,
            .warm_start = warm_start,
            .wanted = {.count = 4},
            .delay_in_periods = 1};
  }

  MonodromyOperator whole;
  DeflatedOperator deflated{whole};
  WarmStart warm_start;
};

void check_wright_multipliers(const EigenPairs& found) {
  CHECK(found.converged);
  REQUIRE(found.pairs.size() == 4);
  for (int branch = 0; branch < 2; ++branch) {
    const Complex exact = std::exp(lambert(-1, branch));
    CHECK(std::abs(found.pairs[2 * branch].value - exact) < 1e-12);
    CHECK(std::abs(found.pairs[2 * branch + 1].value - std::conj(exact)) < 1e-12);
  }
}

}  // namespace

TEST_SUITE_BEGIN("eigen_strategies");

TEST_CASE("every strategy finds the same multipliers, with the disturbance too") {
  for (const EigenStrategy strategy : {by_dense_qr, by_full_arnoldi, by_krylov, by_periodic_qr}) {
    for (const bool disturbed : {false, true}) {
      WrightOperator wright(20);
      EigenProblem problem = wright.problem();
      problem.disturbed = disturbed;
      check_wright_multipliers(strategy(problem));
    }
  }
}

TEST_CASE("a warm start from a crowd changes the way, and not the multipliers") {
  for (const EigenStrategy strategy : {by_krylov, by_periodic_qr}) {
    WrightOperator wright(20);
    wright.warm_start.power = 3;
    check_wright_multipliers(strategy(wright.problem()));
    CHECK(wright.warm_start.krylov_dimension == 0);
  }
}

TEST_CASE("the strategy follows from the problem, whatever came before") {
  WrightOperator small(1);
  CHECK((choose_strategy(small.problem()) == by_dense_qr));
  WrightOperator wright(20);
  const auto choice_if = [&wright](bool EigenProblem::*property) {
    EigenProblem problem = wright.problem();
    problem.*property = true;
    return choose_strategy(problem);
  };
  for (const int power : {0, 3}) {
    wright.warm_start.power = power;
    CHECK((choose_strategy(wright.problem()) == by_krylov));
    CHECK((choice_if(&EigenProblem::dense) == by_dense_qr));
    CHECK((choice_if(&EigenProblem::is_neutral) == by_full_arnoldi));
    CHECK((choice_if(&EigenProblem::is_graded) == by_periodic_qr));
  }
  EigenProblem all = wright.problem();
  all.wanted.count = Wanted::all;
  CHECK((choose_strategy(all) == by_dense_qr));
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
