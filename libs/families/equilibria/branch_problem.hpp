// A branch of equilibria, F(x, p) = 0, with a test function for each kind of event:
//   a fold           the parameter's component of the tangent t,
//   a branch point   the determinant of B = [F_x F_p; t], scaled to B's least singular value,
//   a Hopf point     the real part of a pair of roots.
// The roots are also the cross-check: one that crosses without a test function is an event too.
#pragma once

#include "equilibrium/hopf_point.hpp"
#include "families/equilibria/steady_problem.hpp"

namespace orbitau::core {

class BranchProblem final : public SteadyProblem {
 public:
  /// In the branch's metric: well above the error of a branch point, and well below a step.
  static constexpr double same_place = 1e-5;

  /// Without roots, it only follows the branch and finds no events.
  BranchProblem(SteadyEquations& equations, const FreeParameter& free, int wanted_roots);

  std::string residual(const Point& at, Span values) override;
  std::string jacobian(const Point& at, Span matrix) override;
  void evaluate(Point& point) override;
  [[nodiscard]] double longest_step(const Point& from) const override;

  /// The sizes against which the test functions are measured. The first point sets them, unless it
  /// is singular and they come from another branch.
  struct Units {
    double growth = 0;
    Vector rows{};
  };
  [[nodiscard]] Units units() const { return {unit_of_growth(), row_sizes_}; }
  void set_units(const Units& units) {
    set_unit_of_growth(units.growth);
    row_sizes_ = units.rows;
  }

  /// Polar form has no value at the radius 0, so a branch from here on only nears it, and ends.
  void watch_radii(const Point& start);
  [[nodiscard]] std::optional<Ending> loses_radius(const Point& point) const;

  /// A point with its tangent, at an equilibrium or, if that is singular, just beside it.
  std::optional<Point> start_at(View state, double value,
                                const Range& within = {-infinity, infinity});
  /// The start of the other branch through a simple branch point.
  std::optional<Point> crossing_at(const Point& branch_point);
  /// Takes the signs from the functions that vanish at such a start.
  static void mark_as_born(Point& start);

  [[nodiscard]] static EventType type_of(const continuation::TestZero& event);
  /// To rounding, and without its criticality.
  HopfPoint hopf_point_at(const continuation::TestZero& event);

 private:
  enum : int { fold_test, branch_point_test };

  [[nodiscard]] bool is_large() const;
  std::string linearize(const Point& at) override;
  Vector solve_bordered(View border, View scales, Vector right) override;
  /// [F_x F_p; border], factored, where the equations are now. With the tangent for a border it is
  /// B.
  const Pencil& factor_bordered(View border, View scales);
  Pencil bordered_jacobian(const Point& at) {
    return factor_bordered(weighted(at, at.tangent), scales(at));
  }

  int parameter_;
  bool examines_;
  /// Makes the branch point's test function about 1 at the first point.
  Vector row_sizes_;
  Pencil bordered_;
  std::vector<int> radii_;
};

/// Adds the Lyapunov coefficient and the criticality.
void classify(SteadyEquations& equations, HopfPoint& hopf);

}  // namespace orbitau::core
