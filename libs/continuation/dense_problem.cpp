#include "continuation/dense_problem.hpp"

#include "algebra/dense.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core::continuation {
namespace {

/// [F_u; border] for the unknowns over their scales, with each row's largest entry 1.
class BorderedMatrix {
 public:
  BorderedMatrix(View jacobian, View border, View scales)
      : scales_(scales),
        size_(count(scales)),
        factors_(Index{size_} * size_),
        row_sizes_(size_, std::numeric_limits<double>::min()),
        rows_(size_) {
    const Index last = size_ - 1;
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; ++i) {
        factors_[j * size_ + i] = (i == last ? border[j] : jacobian[j * last + i]) * scales[j];
        row_sizes_[i] = std::max(row_sizes_[i], std::abs(factors_[j * size_ + i]));
      }
    }
    for (Index k = 0; k < std::ssize(factors_); ++k) factors_[k] /= row_sizes_[k % size_];
    factor_lu(factors_.data(), size_, rows_.data());
  }

  [[nodiscard]] Vector solve(Vector right) const {
    Vector solution(size_);
    for (int i = 0; i < size_; ++i) right[i] /= row_sizes_[i];
    solve_lu(factors_.data(), size_, rows_.data(), right.data(), solution.data());
    for (int j = 0; j < size_; ++j) solution[j] *= scales_[j];
    return solution;
  }

 private:
  View scales_;
  int size_;
  Vector factors_, row_sizes_;
  std::vector<int> rows_;
};

/// Against an unknown's scale, and against its size where rounding would not allow that.
double relative_size(View change, View unknowns, View scales) {
  constexpr double share_of_size = 1e-3;
  double largest = 0;
  for (int j = 0; j < count(change); ++j) {
    largest = std::max(
        largest, std::abs(change[j]) / std::max(scales[j], share_of_size * std::abs(unknowns[j])));
  }
  return largest;
}

}  // namespace

std::string DenseProblem::jacobian(const Point& at, Span matrix) {
  const double share = std::cbrt(epsilon);  // balances truncation and rounding
  const Vector sizes = scales(at);
  const std::size_t rows = sizes.size() - 1;
  Point moved = at;
  Vector behind(rows);
  for (int j = 0; j < count(sizes); ++j) {
    const Span column = matrix.subspan(j * rows, rows);
    double width = 0;
    // Next to the edge of the problem's domain, the difference is one-sided.
    for (const double side : {1.0, -1.0}) {
      const Span values = side > 0 ? column : Span(behind);
      moved.unknowns[j] = at.unknowns[j] + side * share * sizes[j];
      if (residual(moved, values).empty()) {
        width += std::abs(moved.unknowns[j] - at.unknowns[j]);
      } else if (std::string fault = residual(at, values); !fault.empty()) {
        return fault;
      }
    }
    moved.unknowns[j] = at.unknowns[j];
    add_scaled(column, -1, behind);
    scale(column, 1 / width);
  }
  return "";
}

Vector DenseProblem::weighted(const Point& at, View direction) const {
  Vector result = scales(at);
  for (int j = 0; j < count(result); ++j) result[j] = direction[j] / result[j] / result[j];
  return result;
}

std::string DenseProblem::linearize(const Point& at) {
  jacobian_.resize(at.unknowns.size() * (at.unknowns.size() - 1));
  return jacobian(at, jacobian_);
}

Vector DenseProblem::solve_bordered(View border, View scales, Vector right) {
  return BorderedMatrix(jacobian_, border, scales).solve(std::move(right));
}

Correction DenseProblem::correct(Point& point, const Constraint& constraint) {
  constexpr int most_iterations = 12;
  // After a step below the first, the next would be lost in rounding. Steps below the second may
  // stop shrinking for that reason.
  constexpr double converged = 1e-10;
  constexpr double noisy = 1e-7;
  const Vector sizes = scales(point);
  const std::size_t size = sizes.size();
  const std::size_t fixed = size - parameters() + constraint.fixed;
  const Vector guess = point.unknowns;
  Vector border(constraint.normal.begin(), constraint.normal.end());
  if (constraint.fixed >= 0) {
    std::ranges::fill(border, 0.0);
    border[fixed] = 1;
  }
  Vector values(size);
  double previous = infinity;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    poll();
    std::string fault = residual(point, Span(values).first(size - 1));
    if (fault.empty()) fault = linearize(point);
    if (!fault.empty()) return {fault};
    values.back() = dot(border, difference(point.unknowns, guess));
    const Vector change = solve_bordered(border, sizes, values);
    if (!all_finite(change)) return {"the Jacobian is singular"};
    add_scaled(point.unknowns, -1, change);
    if (constraint.fixed >= 0) point.unknowns[fixed] = guess[fixed];
    const double step = relative_size(change, point.unknowns, sizes);
    if (step < converged || (step < noisy && step > previous / 2)) {
      // Beside a branch point, the tangent of the iterate before may be that of neither branch.
      if (constraint.precise && step > 0) fault = linearize(point);
      if (!fault.empty()) return {fault};
      std::ranges::fill(values, 0.0);
      values.back() = 1;
      point.tangent = solve_bordered(constraint.normal, sizes, values);
      return {all_finite(point.tangent) ? "" : "the Jacobian is singular", iteration};
    }
    if (iteration > 1 && step > previous) break;
    previous = step;
  }
  return {"Newton's method did not converge"};
}

}  // namespace orbitau::core::continuation
