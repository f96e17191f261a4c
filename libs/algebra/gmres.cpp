#include "algebra/gmres.hpp"

#include "algebra/projection.hpp"

namespace orbitau::core {

int Gmres::solve(const LinearMap& apply, View right, Span solution, double tolerance,
                 int largest_dimension) {
  const Index size = std::ssize(right);
  const auto direction = [&](Index j) { return Span(directions_).subspan(j * size, size); };
  const auto image = [&](Index j) { return Span(images_).subspan(j * size, size); };
  const auto column = [&](Index j) { return &triangle_[j * (j + 1) / 2]; };
  residual_.assign(right.begin(), right.end());
  projected_.resize(dimension_);
  double length = project_out({images_.data(), size}, residual_, projected_);
  const Index known = dimension_;
  double previous = infinity;
  while (length > tolerance && dimension_ < largest_dimension) {
    const Index j = dimension_;
    directions_.resize(std::max(std::ssize(directions_), (j + 1) * size));
    images_.resize(directions_.size());
    triangle_.resize(std::max(std::ssize(triangle_), (j + 1) * (j + 2) / 2));
    // A residual that hardly fell is nearly the last direction again; the last image is new.
    const bool fell = length < 0.9 * previous;
    scale(fell ? Span(residual_) : image(j - 1), fell ? 1 / length : 1.0, direction(j));
    apply(direction(j), image(j));
    column(j)[j] = project_out({images_.data(), size}, image(j), Span(column(j), j));
    if (!std::isnormal(column(j)[j])) break;
    scale(image(j), 1 / column(j)[j]);
    previous = length;
    length = project_out({image(dimension_++).data(), size}, residual_,
                         Span(&projected_.emplace_back(), 1));
  }
  std::ranges::fill(solution, 0.0);
  for (Index j = dimension_ - 1; j >= 0; --j) {
    projected_[j] /= column(j)[j];
    for (Index i = 0; i < j; ++i) projected_[i] -= projected_[j] * column(j)[i];
  }
  add_combination({directions_.data(), size}, projected_, solution);
  return static_cast<int>(dimension_ - known);
}

}  // namespace orbitau::core
