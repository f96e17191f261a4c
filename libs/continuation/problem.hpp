// What the engine knows of a curve F(u) = 0, where F has one equation fewer than u has entries and
// the last one or two entries of u are parameters: a corrector, a metric and test functions.
#pragma once

#include <any>
#include <string>

#include "algebra/vectors.hpp"

namespace orbitau::core::continuation {

/// What happens where a test function vanishes.
enum class Zero {
  /// Nothing that changes the stability, as at a cusp.
  plain,
  /// One eigenvalue crosses, as at a fold.
  crossing,
  /// Another curve crosses this one, so the corrector is singular. An eigenvalue may cross too.
  branching
};

/// The value of a test function. NaN stands for one that is not known.
struct Test {
  double value = not_a_number;
  double error = 0;
  Zero zero = Zero::plain;

  /// 0 within its error of zero.
  [[nodiscard]] int sign() const { return value > error ? 1 : value < -error ? -1 : 0; }
};

/// det F_x vanishes at folds and at branch points, and the tangent's parameter component at folds.
/// Their quotient is the determinant of the bordered Jacobian, which vanishes at branch points.
Test branch_point_test(const Test& determinant, const Test& fold);

struct Point {
  Vector unknowns;
  /// The first and second derivatives by arclength. The second may be empty.
  Vector tangent;
  Vector bend;
  /// The problem's own: what the unknowns refer to, such as a mesh. The points that are predicted
  /// from this one inherit it.
  std::any basis;

  /// The same functions in the same order at every point, each of order 1 away from its zeros.
  std::vector<Test> tests;
  /// The growth rates of perturbations, in falling order, with a pair twice: all positive ones and
  /// at least one more. The k-th is continuous however eigenvalues merge, and is the test function
  /// for the crossings that `tests` do not account for, which are those of complex pairs and of
  /// multiple eigenvalues.
  std::vector<Test> growth;
  /// The problem's own: what it found here, such as eigenvalues.
  std::any details;

  /// The number of growth rates that are surely positive.
  [[nodiscard]] int unstable() const;
};

/// The equation that is added to F(u) = 0.
struct Constraint {
  /// normal . (u - guess) = 0,
  View normal;
  /// unless this is the number of a parameter, which then keeps its value.
  int fixed = -1;
  /// Whether the point and its tangent are wanted to rounding, as for locating an event.
  bool precise = false;
};

struct Correction {
  /// Empty after success.
  std::string failure;
  int iterations = 0;
};

class Problem {
 public:
  Problem() = default;
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;
  virtual ~Problem() = default;

  [[nodiscard]] virtual int parameters() const = 0;
  /// The metric W at a point, as W direction. A length of 1 is a change of the solution by its own
  /// size, or of a parameter by its range.
  [[nodiscard]] virtual Vector weighted(const Point& at, View direction) const = 0;
  /// Newton's method from the point's unknowns. It also sets the tangent, with normal . tangent >
  /// 0.
  virtual Correction correct(Point& point, const Constraint& constraint) = 0;
  /// Sets the tests, the growth rates and the details of a point that has a unit tangent. It
  /// need not be the one that was corrected last.
  virtual void evaluate(Point& /*point*/) {}

  /// The same for the end of a step, which is reported and so deserves more care than a probe.
  virtual void assess(Point& point) { evaluate(point); }
  /// Why a step between two assessed points must not count, or "".
  virtual std::string objection(const Point& /*from*/, const Point& /*to*/) { return ""; }
  /// A step has ended here. The metric may change now.
  virtual void accept(const Point& /*point*/) {}
  /// Before a step, may move the unknowns, the tangent and the bend to a basis that suits them.
  virtual void adapt(Point& /*point*/) {}
  /// Moves them to a much finer basis, which depends on the present basis alone. False if the
  /// problem is not discretized.
  virtual bool refine(Point& /*point*/) { return false; }
  /// The guess at this arclength ahead: by default, Taylor's.
  virtual Vector predict(const Point& from, double step);
  [[nodiscard]] virtual double longest_step(const Point& /*from*/) const { return infinity; }
  /// How far the eigenvalues move between two points, where 1 is the most that can be followed.
  [[nodiscard]] virtual double spectral_change(const Point& /*a*/, const Point& /*b*/) const {
    return 0;
  }
  /// Whether two points with the same parameters are the same solution.
  virtual bool coincide(const Point& a, const Point& b);

  [[nodiscard]] double inner(const Point& at, View a, View b) const {
    return dot(weighted(at, a), b);
  }
  [[nodiscard]] double length(const Point& at, View a) const { return std::sqrt(inner(at, a, a)); }
  /// The entry of unknowns, or of a tangent, that belongs to a parameter.
  [[nodiscard]] double parameter(View unknowns, int which) const {
    return unknowns.last(parameters())[which];
  }
  /// Scales the tangent to length 1, and the bend with it.
  void normalize(Point& point) const;
};

/// a - b
Vector difference(View a, View b);

}  // namespace orbitau::core::continuation
