// A bifurcation of orbits in two parameters. The orbits form a surface, on which the curve is g =
// 0:
//
//   fold             the determinant of the parameter parts of two tangents to the surface
//   period doubling  det(1 + M)
//   branch point     det(1 - M)
//   torus            the product of a pair of multipliers, less 1
//
// The corrector solves for the orbit with both parameters free, within one hyperplane along the
// curve and one across it, and moves the second by the secant method until g vanishes. So it needs
// only what a branch needs, sweeps and Arnoldi's method, and serves every class of equation. The
// gradient of g on the surface, by differences, gives the tangent. On a curve of branch points the
// surface is singular, so it is interpolated from both sides.
#pragma once

#include "bifurcation/events.hpp"
#include "bifurcation/multiplier_tests.hpp"
#include "bifurcation/orbit_problem.hpp"
#include "curves/curve.hpp"

namespace orbitau::core {

class OrbitCurveProblem final : public OrbitProblem {
 public:
  /// The numbers of the test functions. The slope of g across the curve changes its sign only where
  /// another curve of the same type crosses, and otherwise betrays a step that slid onto one.
  static constexpr int slope_across = 0;
  /// The speed of the parameters, which vanishes at a cusp and on the side branch of a pitchfork.
  static constexpr int reversal = 1;
  /// The squared sine of a torus's angle.
  static constexpr int resonance = 2;

  /// The system is at the seed's parameters, and the plane's marks are complete.
  OrbitCurveProblem(System& system, Analyzer& analyzer, const Plane& plane, EventType type);

  /// A guess at the seed, from which make_start goes on.
  Point start_at(const Event& seed);

  continuation::Correction correct(Point& point,
                                   const continuation::Constraint& constraint) override;
  void evaluate(Point& point) override;
  void assess(Point& point) override;
  void accept(const Point& point) override;
  void adapt(Point& point) override;
  [[nodiscard]] double spectral_change(const Point& a, const Point& b) const override;

  /// What is reported of a point: to the tolerance if it has been assessed.
  CurvePoint published(const Point& point);
  /// Why an assessed point falls short, or "".
  static const std::string& shortfall_of(const Point& point);
  /// Whether the curve comes back along itself from a reversal in the last step, with the mirror
  /// images of its orbits.
  bool retraces(Point point);

 private:
  struct Details;
  struct Value {
    double g = not_a_number;
    /// Of a torus's angle.
    double cosine = 1;
  };
  /// The normal of the first hyperplane, and the direction at right angles to the second.
  struct Frame {
    Vector along, across;
  };
  /// The surface's tangents that leave the first hyperplane alone, and the second.
  using Tangents = std::array<Vector, 2>;

  static const Details& details_of(const Point& point);
  Frame frame_at(const Point& point, View normal);
  /// Each returns why it failed, or "".
  std::string solve_orbit(Point& point, const Frame& frame, int fixed, bool precise);
  std::string correct_regular(Point& point, const Frame& frame,
                              const continuation::Constraint& constraint);
  std::string correct_from_both_sides(Point& point, const Frame& frame,
                                      const continuation::Constraint& constraint);
  std::string find_tangent(Point& point, const Frame& frame, const Value& value, bool precise);

  std::optional<Tangents> tangents_at(const Point& point, const Frame& frame, bool precise);
  [[nodiscard]] double projected_area(const Point& point, View u, View v) const;
  Value value_at(const Point& point, const Frame& frame);
  double derivative(const Point& point, const Frame& frame, double g, View direction, bool central);
  [[nodiscard]] Vector sideways(Vector across, View along, int fixed) const;
  [[nodiscard]] bool is_singular(const Point& point) const;
  [[nodiscard]] int level_of(const Point& point) const;
  int analyze(const Point& point, Details& details);
  void bring_to_tolerance(const Point& point, Details& details);

  Analyzer& analyzer_;
  const Plane& plane_;
  EventType type_;
  Assessor assessor_;
  SpectrumSolver solver_;

  // As they were at the last point. The first holds the unit direction across the curve as its
  // tangent.
  Point across_;
  double slope_ = not_a_number;
  double cosine_ = 1;
  std::array<double, 2> heading_{};
};

}  // namespace orbitau::core
