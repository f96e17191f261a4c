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
  project_out(images_.data(), residual_, projected_);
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
    project_out(images_.data(), image(j), Span(column(j), j));
    column(j)[j] = norm(image(j));
    if (!std::isnormal(column(j)[j])) break;
    scale(image(j), 1 / column(j)[j]);
    project_out(image(dimension_++).data(), residual_, Span(&projected_.emplace_back(), 1));
    previous = length;
    length = norm(residual_);
  }
  std::ranges::fill(solution, 0.0);
  for (Index j = dimension_ - 1; j >= 0; --j) {
    projected_[j] /= column(j)[j];
    for (Index i = 0; i < j; ++i) projected_[i] -= projected_[j] * column(j)[i];
  }
  add_combination(directions_.data(), projected_, solution);
  return static_cast<int>(dimension_ - known);
}

}  // namespace orbitau::core
