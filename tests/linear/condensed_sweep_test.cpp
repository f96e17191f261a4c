#include "linear/condensed_sweep.hpp"

#include "algebra/random.hpp"
#include "support.hpp"

namespace orbitau::core::test {

TEST_SUITE_BEGIN("condensed_sweep");

namespace {

/// With states that are never delayed, renewal states, and delays that are shorter than a piece,
/// longer than the period, or not even monotonic.
const std::vector<std::string> condensable_models{
    "period 1\nx' = -(1 + cos(2*pi*t))*x(t - 0.87) - x",
    "period 1\nx' = x(t - 0.005) - x(t - 0.3 - 0.25*sin(10*pi*t))",
    "period 1\nv' = -3*x + sin(2*pi*t)*x(t - 2.6) - v\nx' = v - x(t - 0.01)",
    "period 1\nx' = b - 2*x\nb = 0.3*x + 0.4*b(t - 0.2)*sin(2*pi*t)",
    "period 1\nx' = y - x\ny' = b*cos(2*pi*t) - x(t - 0.4)\nb = x + 0.5*y"};

/// Returns whether the sweep was worth condensing.
bool compare_with_sweep(Sweep& sweep, CondensedSweep::States filled, int first, int last) {
  Vector expected(sweep.solution_size(), 0.0);
  Noise(1).fill(Span(expected).first(sweep.offset(first)));
  Vector found = expected;
  sweep.run(expected, first, last);
  CondensedSweep condensed;
  condensed.condense(sweep, filled);
  condensed.run(found, first, last);
  double total = 0;
  for (int i = 0; i < sweep.states(); ++i) {
    const auto difference = [&](int k) {
      Vector gap(sweep.terms());
      subtract(View(found).subspan(sweep.offset(k, i), gap.size()),
               View(expected).subspan(sweep.offset(k, i)), gap);
      return gap;
    };
    if (filled == CondensedSweep::States::all || sweep.memory(i) > 0) {
      for (int k = 0; k < last; ++k) total += norm(difference(k));
    } else if (sweep.kind(i) == StateKind::differential) {
      total += std::abs(right_end(difference(last - 1).data(), sweep.terms()));
    }
  }
  CHECK(total < 1e-12);
  return condensed.cost() != sweep.cost();
}

}  // namespace

TEST_CASE("a condensed sweep gives what the sweep gives, over any stretch of pieces") {
  constexpr int pieces = 45;
  for (const std::string& text : condensable_models) {
    CAPTURE(text);
    System system = system_of(text);
    const PeriodicOrbit zero = zero_orbit(system, 1);
    int condensed = 0;
    for (int points = least_fixed_size;
         has_fixed_size(points) && points * system.states() <= widest_small_matrix; ++points) {
      CAPTURE(points);
      Sweep sweep;
      REQUIRE(sweep.assemble(
          system.linearize(zero), collocation_scheme(NodeFamily::chebyshev_extrema, points),
          Mesh::uniform(pieces), Grid::LeftEnd::cut, Vector(system.states(), 1.0)));
      const int start = sweep.grid().history_pieces();
      for (const auto filled : {CondensedSweep::States::all, CondensedSweep::States::delayed}) {
        condensed += compare_with_sweep(sweep, filled, start, start + pieces) ? 1 : 0;
        compare_with_sweep(sweep, filled, start + 7, start + 18);
      }
    }
    CHECK((condensed > 0) == wide_kernels);
  }
}

TEST_CASE("rounding does not pile up over the pieces of a slow decay") {
  // The only multiplier of x' = -a x + 0 x(t - 1) is exp(-a), and all pieces have the same matrix.
  const Spectrum spectrum =
      linear_spectrum("period 1\nparam b = 0\nx' = -0.3*x + b*x(t - 0.001)", 8192, 4);
  CHECK(miss(spectrum, std::exp(-0.3)) < 3e-14);
}

TEST_SUITE_END();

}  // namespace orbitau::core::test
