// Four complex numbers at once.
#pragma once

#include "algebra/pack.hpp"

namespace orbitau::core {

struct ComplexPack {
  Pack re{};
  Pack im{};

  [[nodiscard]] Pack squared() const { return re * re + im * im; }
  /// this * factor + term
  [[nodiscard]] ComplexPack times(const ComplexPack& factor, const ComplexPack& term) const {
    return {term.re + re * factor.re - im * factor.im, term.im + re * factor.im + im * factor.re};
  }
  [[nodiscard]] ComplexPack times(const ComplexPack& factor) const {
    return {re * factor.re - im * factor.im, re * factor.im + im * factor.re};
  }
  /// this + factor * other
  [[nodiscard]] ComplexPack plus(double factor, const ComplexPack& other) const {
    return {re + factor * other.re, im + factor * other.im};
  }
  [[nodiscard]] ComplexPack over(const ComplexPack& divisor) const {
    const Pack inverse = 1 / divisor.squared();
    return times({divisor.re * inverse, -divisor.im * inverse});
  }
};

/// Complex numbers by parts, to be read in packs.
struct ComplexList {
  Vector re, im;

  explicit ComplexList(Index size = 0) : re(size), im(size) {}

  [[nodiscard]] int size() const { return count(re); }
  void reserve(Index size) {
    re.reserve(size);
    im.reserve(size);
  }
  void push_back(Complex z) {
    re.push_back(z.real());
    im.push_back(z.imag());
  }
  /// Repeats the last number, up to a whole pack.
  void pad() {
    while (size() % lanes != 0) push_back((*this)[size() - 1]);
  }
  Complex operator[](Index k) const { return {re[k], im[k]}; }
  [[nodiscard]] ComplexPack pack(Index k) const { return {load(&re[k]), load(&im[k])}; }
  void set_pack(Index k, const ComplexPack& z) {
    store(&re[k], z.re);
    store(&im[k], z.im);
  }
};

}  // namespace orbitau::core
