#include "families/orbit_curves/critical_multipliers.hpp"

#include <numbers>

namespace orbitau::core {

// With the factors a, b, c = 1 - point * mu that are nearest to zero, the trivial one among them,
// the product of the other two is a b + a c + b c. Its error is of first order, whichever is which.
double real_crossing(const Spectrum& spectrum, double point) {
  constexpr double far = 0.5;
  constexpr double absent = 4;
  if (!spectrum.converged || spectrum.multipliers.empty() || spectrum.essential_radius >= 1)
    return not_a_number;
  std::vector<Complex> factors{absent, absent};
  if (point < 0 || std::isnan(spectrum.trivial_error)) factors.emplace_back(0);
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (!multiplier.known) factors.push_back(1.0 - point * multiplier.value);
  }
  std::ranges::stable_sort(factors, {}, [](Complex factor) { return std::abs(factor); });
  const auto [a, b, c] = std::array{factors[0], factors[1], factors[2]};
  // The third may be half of a pair, which then counts as far.
  const bool is_closed = (a + b + c).imag() == 0;
  double value = (is_closed ? (a * b + a * c + b * c) / std::abs(c) : a + b).real();
  for (const Complex other : std::span(factors).subspan(3))
    value = other.imag() == 0 && other.real() < 0 ? -value : value;
  return value * std::sin(std::numbers::pi / 2 * std::min(1.0, std::abs(c) / far));
}

MultiplierPair pair_near(const Spectrum& spectrum, double cosine) {
  // Along the curve the angle changes, and the modulus does not.
  constexpr double radial_weight = 3;
  const double angle = std::acos(std::clamp(cosine, -1.0, 1.0));
  const auto distance = [angle](const Multiplier& m) {
    return std::hypot(std::abs(std::arg(m.value)) - angle,
                      radial_weight * std::log(std::abs(m.value)));
  };
  std::vector<Multiplier> near = spectrum.multipliers;
  std::erase_if(near, [](const Multiplier& m) { return m.known; });
  std::ranges::stable_sort(near, {}, distance);
  const auto trivial = std::ranges::find_if(near, &Multiplier::trivial);
  const int size = trivial == near.end() ? 2 : 3;
  if (count(near) < size || !spectrum.converged) return {};
  // A real trivial multiplier makes the third. A complex one is in the block, and comes by itself.
  if (size == 3 && trivial->value.imag() == 0) std::rotate(near.begin(), trivial, trivial + 1);
  Complex sum = 2 - size;
  Complex product = 1;
  for (int k = 0; k < size; ++k) {
    sum += near[k].value;
    product *= near[k].value;
  }
  if (std::abs(sum.imag()) > std::sqrt(epsilon)) return {};  // half of another pair
  return {product.real(), sum.real() / 2};
}

}  // namespace orbitau::core
