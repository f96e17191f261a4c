#pragma once

#include <cstdint>
#include <random>

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// Numbers in (-1, 1) that depend on the seed alone, whatever the standard library.
class Noise {
 public:
  explicit Noise(std::uint32_t seed) : engine_(seed * 2654435761U + 1) {}

  double operator()() {
    return 2.0 / std::minstd_rand::modulus * static_cast<double>(engine_()) - 1;
  }
  void fill(Span values) {
    for (double& value : values) value = (*this)();
  }

 private:
  std::minstd_rand engine_;
};

}  // namespace orbitau::core
