#include "algebra/gmres.hpp"

namespace orbitau::core {

int Gmres::solve(const LinearMap& apply, View right, Span solution, double tolerance,
                 int largest_dimension) {
  const Index size = std::ssize(right);
  const auto direction = [&](Index j) { return Span(directions_).subspan(j * size, size); };
  const auto image = [&](Index j) { return Span(images_).subspan(j * size, size); };
  const auto column = [&](Index j) { return &triangle_[j * (j + 1) / 2]; };
  const auto project_on = [&](Index j) {
    projected_.push_back(dot(image(j), residual_));
    add_scaled(residual_, -projected_.back(), image(j));
  };
  residual_.assign(right.begin(), right.end());
  projected_.clear();
  for (Index j = 0; j < dimension_; ++j) project_on(j);
  const Index known = dimension_;
  double previous = infinity;
  for (double length = norm(residual_); length > tolerance && dimension_ < largest_dimension;) {
    const Index j = dimension_;
    directions_.resize(std::max(std::ssize(directions_), (j + 1) * size));
    images_.resize(directions_.size());
    triangle_.resize(std::max(std::ssize(triangle_), (j + 1) * (j + 2) / 2));
    // A residual that hardly fell is nearly the last direction again; the last image is new.
    const bool fell = length < 0.9 * previous;
    std::ranges::copy(fell ? Span(residual_) : image(j - 1), direction(j).begin());
    if (fell) scale(direction(j), 1 / length);
    apply(direction(j), image(j));
    for (Index i = 0; i < j; ++i) {
      column(j)[i] = dot(image(i), image(j));
      add_scaled(image(j), -column(j)[i], image(i));
    }
    column(j)[j] = norm(image(j));
    if (!std::isnormal(column(j)[j])) break;
    scale(image(j), 1 / column(j)[j]);
    project_on(dimension_++);
    previous = length;
    length = norm(residual_);
  }
  std::ranges::fill(solution, 0.0);
  for (Index j = dimension_ - 1; j >= 0; --j) {
    projected_[j] /= column(j)[j];
    for (Index i = 0; i < j; ++i) projected_[i] -= projected_[j] * column(j)[i];
    add_scaled(solution, projected_[j], direction(j));
  }
  return static_cast<int>(dimension_ - known);
}

}  // namespace orbitau::core
