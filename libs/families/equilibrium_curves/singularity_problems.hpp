// Curves of equilibria on which Delta is singular, at 0 or at i omega, as problems for the engine.
// The condition is one number,
//   g(lambda) = 1 / (c . Delta(lambda)^-1 b) = 0,
// with real borders b and c near the null vectors. It has a simple zero at a multiple root too, if
// a symmetry causes that. With q = g Delta^-1 b and p = g Delta^-T c, its derivative is p . dDelta
// q.
#pragma once

#include "families/equilibria/steady_problem.hpp"
#include "families/request.hpp"

namespace orbitau::core {

class SingularityProblem : public SteadyProblem {
 public:
  /// `multiplicity` real roots or pairs are critical.
  SingularityProblem(SteadyEquations& equations, std::span<const ParameterRange> plane,
                     int multiplicity);

  std::string residual(const Point& at, Span values) override;
  std::string jacobian(const Point& at, Span matrix) override;
  void accept(const Point& point) override;

  /// What kind of point an event is, if it has a name.
  [[nodiscard]] virtual std::optional<CurveEventType> type_of(
      const continuation::TestZero& event) const;
  /// False where a branch point has broken open.
  [[nodiscard]] virtual bool persists(const Point& /*point*/) const { return true; }
  /// The critical root.
  [[nodiscard]] virtual Complex root_at(const Point& /*point*/) const { return 0; }

 protected:
  struct NullPair {
    Complex g;
    ComplexVector right, left;
  };
  /// Where the equations are now.
  NullPair null_pair(Complex lambda);
  /// The same, with vectors of length 1. Their signs are continuous along the curve.
  NullPair unit_null_pair(Complex lambda);
  /// The equations beyond F = 0, where the equations are now. Their derivatives are exact with the
  /// null vectors of a point nearby.
  virtual Vector conditions(const Point& at, const NullPair& nearby) = 0;
  /// The column of the problem's own unknown.
  virtual void fill_own_column(const Point& /*at*/, const NullPair& /*pair*/, Span /*column*/) {}
  /// Moves to a point, and sets its growth rates.
  void find_other_roots(Point& point);
  /// Vanishes where a second root meets the critical one at 0: p . Delta'(0) q.
  continuation::Test double_root_test(const NullPair& pair);

  [[nodiscard]] const Vector& left_border() const { return b_; }
  [[nodiscard]] int multiplicity() const { return multiplicity_; }

 private:
  int multiplicity_;
  Vector b_, c_;
};

/// F = 0 and g(0) = 0. A cusp is a zero of the quadratic coefficient p . F_xx[q, q].
class FoldCurve final : public SingularityProblem {
 public:
  using SingularityProblem::SingularityProblem;

  void evaluate(Point& point) override;
  [[nodiscard]] std::optional<CurveEventType> type_of(
      const continuation::TestZero& event) const override;

 private:
  Vector conditions(const Point& at, const NullPair& nearby) override;
};

/// F = 0, Re g(i omega) = 0 and Im g(i omega) / omega = 0, with omega as an unknown. These are even
/// in omega and regular at omega = 0, which is a Bogdanov-Takens point.
class HopfCurve final : public SingularityProblem {
 public:
  HopfCurve(SteadyEquations& equations, std::span<const ParameterRange> plane, int multiplicity,
            double frequency)
      : SingularityProblem(equations, plane, multiplicity), first_frequency_(frequency) {}

  [[nodiscard]] Vector scales(const Point& at) const override;
  void evaluate(Point& point) override;
  [[nodiscard]] std::optional<CurveEventType> type_of(
      const continuation::TestZero& event) const override;
  [[nodiscard]] Complex root_at(const Point& point) const override;

 private:
  Vector conditions(const Point& at, const NullPair& nearby) override;
  void fill_own_column(const Point& at, const NullPair& pair, Span column) override;
  continuation::Test zero_root_test(const Point& point);
  continuation::Test bautin_test(const Point& point, const continuation::Test& zero_root);

  double first_frequency_;
};

/// Moore's system, which is regular at a branch point: F + beta b = 0, g(0) = 0, and p . F_n = 0
/// for the direction n of the parameters across the curve. The branch point persists while beta =
/// 0.
class BranchPointCurve final : public SingularityProblem {
 public:
  BranchPointCurve(SteadyEquations& equations, std::span<const ParameterRange> plane,
                   int multiplicity)
      : SingularityProblem(equations, plane, multiplicity),
        indices_{plane[0].parameter, plane[1].parameter} {}

  std::string residual(const Point& at, Span values) override;
  [[nodiscard]] Vector scales(const Point& at) const override;
  void evaluate(Point& point) override;
  void accept(const Point& point) override;
  [[nodiscard]] std::optional<CurveEventType> type_of(
      const continuation::TestZero& event) const override;
  [[nodiscard]] bool persists(const Point& point) const override;

 private:
  Vector conditions(const Point& at, const NullPair& nearby) override;
  void fill_own_column(const Point& at, const NullPair& pair, Span column) override;
  double first_force(const Point& point);

  std::array<int, 2> indices_;
  std::array<double, 2> across_{1, 0};
  /// The size of F's terms, by which beta is measured.
  double force_ = 0;
};

/// The problem for a curve of this type. `frequency` is that of a Hopf curve's first point.
std::unique_ptr<SingularityProblem> singularity_problem(SteadyEquations& equations,
                                                        std::span<const ParameterRange> plane,
                                                        EventType type, int multiplicity,
                                                        double frequency);

}  // namespace orbitau::core
