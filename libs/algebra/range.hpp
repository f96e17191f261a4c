#pragma once

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// An interval. It is empty until it includes a value.
struct Range {
  double min = infinity;
  double max = -infinity;

  void include(double value) {
    min = std::min(min, value);
    max = std::max(max, value);
  }
  [[nodiscard]] double width() const { return max - min; }
  [[nodiscard]] double magnitude() const { return std::max(std::abs(min), std::abs(max)); }
};

}  // namespace orbitau::core
