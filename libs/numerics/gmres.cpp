#include "numerics/gmres.hpp"

namespace orbitau::core {

bool Gmres::solve(const LinearMap& apply, View right, Span solution, double tolerance,
                  int most_steps) {
  const Index size = std::ssize(right);
  const auto direction = [&](Index j) { return Span(basis_).subspan(j * size, size); };
  const auto column = [&](Index j) { return &triangle_[j * (j + 1) / 2]; };
  const auto make_room = [](Vector& storage, Index needed) {
    if (std::ssize(storage) < needed) storage.resize(needed);
  };
  double length = norm(right);
  projected_.assign(1, length);
  cosines_.clear();
  sines_.clear();
  make_room(basis_, size);
  std::ranges::copy(right, basis_.begin());
  for (steps_ = 0; steps_ < most_steps && std::abs(projected_.back()) > tolerance; ++steps_) {
    const Index j = steps_;
    make_room(basis_, (j + 2) * size);
    make_room(triangle_, (j + 1) * (j + 2) / 2);
    scale(direction(j), 1 / length);
    apply(direction(j), direction(j + 1));
    double* entries = column(j);
    for (Index i = 0; i <= j; ++i) {
      entries[i] = dot(direction(i), direction(j + 1));
      add_scaled(direction(j + 1), -entries[i], direction(i));
    }
    length = norm(direction(j + 1));
    for (Index i = 0; i < j; ++i) {
      const double upper = cosines_[i] * entries[i] + sines_[i] * entries[i + 1];
      entries[i + 1] = cosines_[i] * entries[i + 1] - sines_[i] * entries[i];
      entries[i] = upper;
    }
    const double diagonal = std::sqrt(entries[j] * entries[j] + length * length);
    cosines_.push_back(entries[j] / diagonal);
    sines_.push_back(length / diagonal);
    entries[j] = diagonal;
    projected_.push_back(-sines_[j] * projected_[j]);
    projected_[j] *= cosines_[j];
  }
  const bool converged = std::abs(projected_.back()) <= tolerance;
  std::ranges::fill(solution, 0.0);
  for (Index j = steps_ - 1; j >= 0; --j) {
    projected_[j] /= column(j)[j];
    for (Index i = 0; i < j; ++i) projected_[i] -= projected_[j] * column(j)[i];
    add_scaled(solution, projected_[j], direction(j));
  }
  return converged;
}

}  // namespace orbitau::core
