#include "algebra/null_space.hpp"

namespace orbitau::core {
namespace {

/// What is left of terms that cancel, as a share of them. Quadrature and elimination add to
/// rounding.
constexpr double cancelled = 1e-9;

}  // namespace

NullSpace::NullSpace(int length, const std::vector<int>& columns) {
  for (const int column : columns) {
    basis_.push_back({column, Vector(length, 0.0)});
    basis_.back().entries[column] = 1;
  }
}

bool NullSpace::restrict_by(const Row& row) {
  // Among equals the later one goes, so that the first columns stay as pivots.
  constexpr double as_large = 0.99;
  Vector products(basis_.size(), 0.0);
  int largest = -1;
  for (int k = 0; k < count(basis_); ++k) {
    double size = 0;
    for (const auto& [column, entry] : row) {
      products[k] += entry.value * basis_[k].entries[column];
      size += entry.size * std::abs(basis_[k].entries[column]);
    }
    if (!std::isfinite(size)) return false;
    if (std::abs(products[k]) <= cancelled * size) {
      products[k] = 0;
    } else if (largest < 0 || std::abs(products[k]) >= as_large * std::abs(products[largest])) {
      largest = k;
    }
  }
  if (largest < 0) return false;
  const Vector& leaving = basis_[largest].entries;
  for (int k = 0; k < count(basis_); ++k) {
    if (k == largest || products[k] == 0) continue;
    for (int i = 0; i < count(leaving); ++i) {
      double& entry = basis_[k].entries[i];
      const double part = products[k] / products[largest] * leaving[i];
      entry = std::abs(entry - part) <= cancelled * std::abs(part) ? 0.0 : entry - part;
    }
  }
  basis_.erase(basis_.begin() + largest);
  return true;
}

std::vector<NullSpace::Direction> NullSpace::basis() const {
  constexpr double common_denominator = 2520;  // of 1 to 10
  std::vector<Direction> exact = basis_;
  for (Direction& direction : exact) {
    for (double& entry : direction.entries) {
      const double fraction = std::round(entry * common_denominator) / common_denominator;
      if (std::abs(entry - fraction) <= cancelled * std::abs(entry)) entry = fraction;
    }
  }
  return exact;
}

}  // namespace orbitau::core
