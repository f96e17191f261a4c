#include "characteristic/single_root.hpp"

namespace orbitau::core {
namespace {

/// |Delta^-1| E at the last point that was factored: 1 or more where det Delta is only noise.
double noise_share(const CharacteristicMatrix& matrix, const Pencil& pencil) {
  const auto [right, left] = matrix.null_vectors();
  return pencil.between(left, right).error;
}

/// The least distance at which two numbers near a root can be told apart.
double resolution(const CharacteristicMatrix& matrix, Complex lambda) {
  return 4 * epsilon * (magnitude(lambda) + epsilon * matrix.typical_rate());
}

std::optional<CharacteristicRoot> enclose(CharacteristicMatrix& matrix, Complex center) {
  // Below this share of noise, two points of a circle give its multiplicity.
  constexpr double quiet = 0.1;
  constexpr int most_circles = 60;
  double radius = 64 * resolution(matrix, center);
  for (int circle = 0; circle < most_circles; ++circle) {
    if (std::abs(center.imag()) <= radius) center.imag(0);
    const Pencil& pencil = matrix.factored_at(center + radius);
    const double noise = noise_share(matrix, pencil);
    if (!(noise <= quiet)) {
      radius *= std::isfinite(noise) ? std::clamp(std::sqrt(noise / quiet), 2.0, 8.0) : 8.0;
      continue;
    }
    const Complex ahead = radius * pencil.log_determinant_slope();
    const Complex behind = -radius * matrix.factored_at(center - radius).log_determinant_slope();
    const Complex inside = (ahead + behind) / 2.0;
    const double whole = std::round(inside.real());
    const double off_center = magnitude(ahead - behind) / (2 * whole);
    if (whole >= 1 && magnitude(inside - whole) < 2 * quiet && off_center < 2 * quiet) {
      const double error = whole == 1 ? radius * (noise + off_center) : radius;
      return CharacteristicRoot{{center.real(), std::abs(center.imag())},
                                std::max(error, resolution(matrix, center)),
                                static_cast<int>(whole)};
    }
    radius *= 3;
  }
  return std::nullopt;
}

}  // namespace

// Near m roots, Newton's step is 1/m of the way. That shows in two successive steps, and the m-fold
// step is then tried.
std::optional<CharacteristicRoot> converge_on_root(CharacteristicMatrix& matrix, Complex start,
                                                   const Rectangle& within,
                                                   std::span<const CharacteristicRoot> known) {
  constexpr int most_steps = 50;
  const Pencil* pencil = nullptr;
  const auto step_at = [&](Complex lambda) {
    pencil = &matrix.factored_at(lambda);
    if (pencil->is_singular()) return Complex(0);
    Complex slope = pencil->log_determinant_slope();
    for (const CharacteristicRoot& root : known) {
      const double order = root.multiplicity;
      slope -= order * reciprocal(lambda - root.value);
      if (!root.is_real()) slope -= order * reciprocal(lambda - std::conj(root.value));
    }
    return -reciprocal(slope);
  };
  Complex lambda = start;
  Complex step = step_at(lambda);
  double order = 1;
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    if (magnitude(step) <= resolution(matrix, lambda)) return enclose(matrix, lambda + step);
    Complex move = order * step;
    Complex next = step_at(lambda + move);
    if (order > 1 && !(magnitude(next) < magnitude(step))) next = step_at(lambda + (move = step));
    lambda += move;
    if (!within.holds(lambda)) return std::nullopt;
    const bool slow = magnitude(next) > 0.25 * magnitude(step);
    if (slow && noise_share(matrix, *pencil) >= 1) return enclose(matrix, lambda);
    const Complex seen = move * reciprocal(step - next);
    order = std::round(seen.real());
    if (!(order > 1 && magnitude(seen - order) < 0.2)) order = 1;
    step = next;
  }
  return std::nullopt;
}

std::optional<CharacteristicRoot> converge_on_root(CharacteristicMatrix& matrix, Complex start) {
  return converge_on_root(matrix, start, {-infinity, infinity, 0, infinity});
}

}  // namespace orbitau::core
