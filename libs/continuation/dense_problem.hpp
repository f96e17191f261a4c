// A problem with few unknowns, given by its residual. The corrector is Newton's method on the
// bordered system [F(u); normal . (u - guess)], by dense factorizations unless a problem brings
// its own.
#pragma once

#include "continuation/problem.hpp"

namespace orbitau::core::continuation {

class DenseProblem : public Problem {
 public:
  /// The typical size of each unknown, for differences and for convergence.
  [[nodiscard]] virtual Vector scales(const Point& at) const = 0;
  /// Writes F at the point's unknowns. Returns why it has no value there, or "".
  virtual std::string residual(const Point& at, Span values) = 0;
  /// F_u by columns, each as long as F: by default, by central differences.
  virtual std::string jacobian(const Point& at, Span matrix);

  /// By default, the sum of the squares of the unknowns over their scales.
  [[nodiscard]] Vector weighted(const Point& at, View direction) const override;
  Correction correct(Point& point, const Constraint& constraint) override;

 protected:
  /// Takes F_u at a point. Returns why it has no value there, or "".
  virtual std::string linearize(const Point& at);
  /// [F_u; border]^-1 right with that F_u. It is not finite if the matrix is singular.
  virtual Vector solve_bordered(View border, View scales, Vector right);

 private:
  Vector jacobian_;
};

}  // namespace orbitau::core::continuation
