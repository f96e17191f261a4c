#include "equilibrium/krawczyk.hpp"

#include "algebra/dense.hpp"

namespace orbitau::core {

Krawczyk::Krawczyk(IntervalProgram& program, int states)
    : program_(program),
      size_(states),
      slopes_(Index{states} * states),
      inverse_(slopes_.size()),
      remainder_(slopes_.size()),
      point_(states),
      image_(states),
      row_sizes_(states) {}

// The rows are balanced first, so that the pivots do not depend on units.
bool Krawczyk::invert_middle(const Box& box, View centre) {
  const int n = size_;
  for (int i = 0; i < n; ++i) {
    double size = 0;
    for (int j = 0; j < n; ++j)
      size += slopes_[i * n + j].magnitude() * (std::abs(centre[j]) + box[j].width());
    row_sizes_[i] = std::isnormal(size) ? size : 1.0;
    for (int j = 0; j < n; ++j) inverse_[j * n + i] = slopes_[i * n + j].middle() / row_sizes_[i];
  }
  invert(inverse_, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) inverse_[j * n + i] /= row_sizes_[j];
  }
  return all_finite(inverse_);
}

bool Krawczyk::apply(std::span<const NodeId> equations, const Box& box, View centre) {
  const int n = size_;
  program_.evaluate(box);
  for (int i = 0; i < n; ++i)
    program_.gradient(equations[i], std::span(slopes_).subspan(Index{i} * n, n));
  if (!std::ranges::all_of(slopes_, &Interval::is_bounded) || !invert_middle(box, centre))
    return false;
  std::ranges::transform(centre, point_.begin(), Interval::point);
  program_.evaluate(point_);
  if (!std::ranges::all_of(equations,
                           [this](NodeId id) { return program_.value(id).is_bounded(); }))
    return false;
  for (int i = 0; i < n; ++i) {
    Interval step;
    for (int j = 0; j < n; ++j) {
      Interval entry = Interval::point(i == j ? 1 : 0);
      for (int k = 0; k < n; ++k) {
        if (!slopes_[k * n + j].is_zero())
          entry = entry - Interval::point(inverse_[k * n + i]) * slopes_[k * n + j];
      }
      remainder_[i * n + j] = entry;
      step = step + entry * (box[j] - point_[j]) -
             Interval::point(inverse_[j * n + i]) * program_.value(equations[j]);
    }
    image_[i] = point_[i] + step;
  }
  return true;
}

// The trace of |I - C J|^2 estimates the square of its spectral radius, in any units.
bool Krawczyk::contracts() const {
  double trace = 0;
  for (int i = 0; i < size_; ++i) {
    for (int j = 0; j < size_; ++j)
      trace += remainder_[i * size_ + j].magnitude() * remainder_[j * size_ + i].magnitude();
  }
  return trace < 0.25;
}

Vector Krawczyk::shares_of_width(const Box& box) const {
  Vector shares(size_, 0.0);
  for (int i = 0; i < size_; ++i) {
    const auto part = [&](int j) { return slopes_[i * size_ + j].magnitude() * box[j].width(); };
    double total = 0;
    for (int j = 0; j < size_; ++j) total += part(j);
    if (!std::isfinite(total)) return {};
    for (int j = 0; j < size_ && total > 0; ++j) shares[j] += part(j) / total;
  }
  return shares;
}

}  // namespace orbitau::core
