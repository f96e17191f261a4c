// A branch of orbits in one parameter, with its multipliers and test functions.
#pragma once

#include "continuation/family.hpp"
#include "families/orbits/multiplier_tests.hpp"
#include "families/orbits/orbit_problem.hpp"

namespace orbitau::core {

class OrbitBranchProblem final : public OrbitProblem {
 public:
  /// The numbers of the test functions. A torus bifurcation is a zero of a growth rate.
  static constexpr int fold = 0;
  static constexpr int branch_point = 1;
  static constexpr int doubling = 2;

  /// A point at one of the axis's levels keeps its parameter to the last digit.
  OrbitBranchProblem(OrbitSpace space, Analyzer& analyzer, ParameterRange axis);

  void evaluate(Point& point) override;
  void assess(Point& point) override;
  void accept(const Point& point) override;
  std::string objection(const Point& from, const Point& to) override;
  [[nodiscard]] double spectral_change(const Point& a, const Point& b) const override;

  /// Assesses a first point by a solution that is known.
  void assess_by(Point& point, Solution solution);
  /// Marks what vanishes at a bifurcation from which the branch starts.
  void mark_as_origin(Point& point) const;
  /// The parameter's share of the unit tangent.
  [[nodiscard]] double steepness(const Point& point) {
    return point.tangent.back() / space().range(0);
  }

 private:
  void set_tests(Point& point, Evaluation evaluation);
  void lay_mesh_on_kinks(PeriodicOrbit& orbit, const ArclengthCondition* arclength);

  Analyzer& analyzer_;
  MultiplierTracker tracker_;
  ParameterRange axis_;
  /// The last sure sign of the test function for branch points.
  int orientation_ = 0;
};

}  // namespace orbitau::core
