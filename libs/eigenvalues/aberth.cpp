#include "eigenvalues/aberth.hpp"

#include <bit>
#include <cstdint>
#include <numbers>

namespace orbitau::core {
namespace {

/// The bits of a positive number grow as its logarithm does, to within a tenth of an octave.
double rough_logarithm(double x) {
  return static_cast<double>(std::bit_cast<std::int64_t>(std::abs(x)) -
                             std::bit_cast<std::int64_t>(1.0));
}
double rough_exponential(double y) {
  return std::bit_cast<double>(static_cast<std::int64_t>(y) + std::bit_cast<std::int64_t>(1.0));
}

// An edge of the upper convex hull of the points (n, log |a_n|) stands for as many roots as it is
// wide, on a circle whose radius is given by its slope (Bini's start).
ComplexList spread_on_circles(View coefficients) {
  /// The golden angle spreads any number of points evenly, and none lies on the real axis.
  const Complex turn = std::polar(1.0, 2 * std::numbers::pi / (1 + std::numbers::phi));
  struct Corner {
    int power;
    double height;
  };
  std::vector<Corner> hull;
  hull.reserve(coefficients.size());
  for (int n = 0; n < count(coefficients); ++n) {
    const Corner next{n, rough_logarithm(coefficients[n])};
    for (; hull.size() > 1; hull.pop_back()) {
      const Corner& a = hull[hull.size() - 2];
      const Corner& b = hull.back();
      if ((b.height - a.height) * (n - a.power) > (next.height - a.height) * (b.power - a.power))
        break;
    }
    hull.push_back(next);
  }
  ComplexList roots;
  roots.reserve(padded(count(coefficients)));
  Complex direction = 1;
  for (int k = 1; k < count(hull); ++k) {
    const int width = hull[k].power - hull[k - 1].power;
    const double radius = rough_exponential((hull[k - 1].height - hull[k].height) / width);
    for (int j = 0; j < width; ++j) roots.push_back(radius * (direction *= turn));
  }
  roots.pad();
  return roots;
}

/// Moves one pack of the roots, and returns whether it has settled.
bool improve(View coefficients, ComplexList& roots, Index first) {
  /// A step of this share of a root leaves at most its square.
  constexpr double last_step = 1e-5;
  /// Makes a root's term with itself zero.
  constexpr double tiny = 1e-300;
  const ComplexPack z = roots.pack(first);
  ComplexPack value{coefficients.back() - Pack{}};
  ComplexPack slope;
  ComplexPack repulsion;
  for (Index n = std::ssize(coefficients) - 2; n >= 0; --n) {
    slope = slope.times(z, value);
    value = value.times(z, {coefficients[n] - Pack{}, -Pack{}});
    const ComplexPack gap{z.re - roots.re[n], z.im - roots.im[n]};
    const Pack inverse = 1 / (tiny + gap.re * gap.re + gap.im * gap.im);
    repulsion = {repulsion.re - gap.re * inverse, repulsion.im + gap.im * inverse};
  }
  const ComplexPack step = value.over(value.times(repulsion, slope));
  roots.set_pack(first, {z.re - step.re, z.im - step.im});
  return in_all_lanes(step.squared() <= last_step * last_step * z.squared());
}

}  // namespace

ComplexList polynomial_roots(View coefficients) {
  constexpr int most_passes = 24;
  /// Keeps the radii of the start within the range of numbers.
  constexpr double widest_ratio = 1e140;
  const double ends = std::min(std::abs(coefficients.front()), std::abs(coefficients.back()));
  if (!all_finite(coefficients) || !(largest_magnitude(coefficients) < widest_ratio * ends))
    return ComplexList();
  ComplexList roots = spread_on_circles(coefficients);
  std::vector<char> settled(roots.size() / lanes, 0);
  for (int pass = 0; pass < most_passes; ++pass) {
    for (Index p = 0; p < count(settled); ++p) {
      if (settled[p] == 0)
        settled[p] = vectorized([&] { return improve(coefficients, roots, p * lanes); }) ? 1 : 0;
    }
    if (std::ranges::count(settled, 0) == 0) return roots;
  }
  return ComplexList();
}

}  // namespace orbitau::core
