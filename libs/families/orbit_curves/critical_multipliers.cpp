#include "families/orbit_curves/critical_multipliers.hpp"

namespace orbitau::core {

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
