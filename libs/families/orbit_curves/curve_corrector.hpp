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

#include "families/orbits/multiplier_tests.hpp"
#include "families/orbits/orbit_problem.hpp"
#include "families/request.hpp"

namespace orbitau::core {

/// What the engine's points on a curve of orbits hold as their details, unless they are
/// interpolated.
struct CurveDetails {
  /// Unit directions on the surface, and the slope of g along the second.
  Vector along, across;
  double slope = not_a_number;
  /// Of a torus's angle.
  double cosine = 1;
  /// What is kept of the point, once it has been assessed.
  std::optional<PointRecord> record;
};

const CurveDetails& curve_details(const continuation::Point& point);

inline continuation::Point moved_by(continuation::Point point, double distance, View direction) {
  add_scaled(point.unknowns, distance, direction);
  return point;
}

class CurveCorrector {
 public:
  using Point = continuation::Point;

  CurveCorrector(OrbitProblem& problem, MultiplierTracker& tracker, EventType type, Path path);

  /// The point's unit tangent crosses the curve.
  void start_at(Point across, double cosine);
  /// The next points will be near this one.
  void remember(const Point& point);
  /// The same point has moved to another mesh.
  void follow_mesh_of(const Point& point);

  continuation::Correction correct(Point& point, const continuation::Constraint& constraint);
  /// Corrects a refinement of a corrected point, by one move where that is enough.
  bool correct_refined(const Point& coarse, Point& fine, int fixed);
  /// An orbit at which Newton's method is regular.
  Point regular_point_near(const Point& point);
  /// Of g, across the curve.
  [[nodiscard]] double slope_at(const Point& point) const;

 private:
  struct Value {
    double g = not_a_number;
    double cosine = 1;
  };
  /// The normal of the first hyperplane, and the direction at right angles to the second.
  struct Frame {
    Vector along, across;
  };
  /// The surface's tangents that leave the first hyperplane alone, and the second.
  using Tangents = std::array<Vector, 2>;

  Frame frame_at(const Point& point, View normal);
  /// Each returns why it failed, or "".
  std::string solve_orbit(Point& point, const Frame& frame, int fixed, bool precise);
  std::string correct_regular(Point& point, const Frame& frame,
                              const continuation::Constraint& constraint);
  std::string correct_from_both_sides(Point& point, const Frame& frame,
                                      const continuation::Constraint& constraint);
  std::string find_tangent(Point& point, const Frame& frame, const Value& value, bool precise);

  std::optional<Tangents> tangents_at(const Point& point, const Frame& frame,
                                      Collocation::TangentOptions options);
  [[nodiscard]] double projected_area(const Point& point, View u, View v) const;
  Value value_at(const Point& point, const Frame& frame);
  double derivative(const Point& point, const Frame& frame, double g, View direction, bool central);
  [[nodiscard]] Vector sideways(Vector across, View along, int fixed) const;
  [[nodiscard]] bool is_singular(const Point& point) const;

  OrbitProblem& problem_;
  OrbitSpace& space_;
  MultiplierTracker& tracker_;
  EventType type_;
  Path path_;
  SpectrumSolver solver_;

  // As they were at the last point. The first holds the direction across the curve as its tangent.
  Point across_;
  double slope_ = not_a_number;
  double cosine_ = 1;
};

}  // namespace orbitau::core
