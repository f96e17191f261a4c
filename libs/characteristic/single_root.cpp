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

/// Each of n states pulls Newton's method on det Delta towards roots of its own, so a root's basin
/// may be 1/n wide. Inverse iteration, x <- Delta^-1 Delta' x, sees the nearest root alone.
std::optional<Complex> approach_root(CharacteristicMatrix& matrix, Complex lambda,
                                     const Rectangle& within) {
  constexpr int most_steps = 12;
  constexpr int solves_in_step = 2;
  // The convergence is quadratic, so the rest is far below the distance to the next root.
  constexpr double close = 1e-5;
  const Vector& scales = matrix.scales();
  ComplexVector vector = generic_vector(scales, matrix.states());
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    const Pencil& pencil = matrix.factored_at(lambda);
    if (pencil.is_singular()) return lambda;
    if (iteration == 0) vector = pencil.solve(std::move(vector));
    Complex step = 0;
    for (int solve = 0; solve < solves_in_step; ++solve) {
      ComplexVector next(vector.size());
      for (const Pencil::Entry& entry : pencil.entries)
        next[entry.row] += entry.slope * vector[entry.column];
      next = pencil.solve(std::move(next));
      Complex overlap = 0;
      double squared = 0;
      for (int i = 0; i < count(next); ++i) {
        overlap += std::conj(next[i] / scales[i]) * (vector[i] / scales[i]);
        squared += std::norm(next[i] / scales[i]);
      }
      step = -overlap / squared;
      const double shrink = 1 / std::sqrt(squared);
      for (int i = 0; i < count(next); ++i) vector[i] = shrink * next[i];
    }
    lambda += step;
    if (!within.holds(lambda)) break;
    if (magnitude(step) < close * magnitude(lambda)) return lambda;
  }
  return std::nullopt;
}

// Near m roots, Newton's step is 1/m of the way. That shows in two successive steps, and the m-fold
// step is then tried.
std::optional<CharacteristicRoot> newton_on_determinant(CharacteristicMatrix& matrix, Complex start,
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
  // Rounding beyond its estimate may keep the last steps from shrinking.
  const bool is_near = magnitude(step) < std::sqrt(epsilon) * magnitude(lambda);
  return is_near ? enclose(matrix, lambda) : std::nullopt;
}

}  // namespace

std::optional<CharacteristicRoot> converge_on_root(CharacteristicMatrix& matrix, Complex start,
                                                   const Rectangle& within,
                                                   std::span<const CharacteristicRoot> known) {
  // With up to so many states, the basins are wide enough.
  constexpr int most_plain_states = 24;
  // As a share of its modulus, what approach_root() may leave between two results for one root.
  constexpr double same = 1e-7;
  const std::optional<Complex> near =
      matrix.states() > most_plain_states ? approach_root(matrix, start, within) : std::nullopt;
  const bool is_new =
      near && std::ranges::none_of(known, [&](const CharacteristicRoot& root) {
        const Complex upper(near->real(), std::abs(near->imag()));
        return magnitude(root.value - upper) <= same * magnitude(upper) + root.error;
      });
  return newton_on_determinant(matrix, is_new ? *near : start, within, known);
}

std::optional<CharacteristicRoot> converge_on_root(CharacteristicMatrix& matrix, Complex start) {
  return converge_on_root(matrix, start, {-infinity, infinity, 0, infinity});
}

}  // namespace orbitau::core
