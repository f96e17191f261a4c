// Plain vectors, so that few files have to compile Eigen.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace orbitau::core {

using Vector = std::vector<double>;
using Span = std::span<double>;
using View = std::span<const double>;
using Complex = std::complex<double>;
/// Offsets into long arrays; small counts are ints.
using Index = std::ptrdiff_t;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <class Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

/// Four partial sums, which lets the compiler vectorize without reordering the arithmetic.
inline double dot(const double* a, const double* b, Index size) {
  double sums[4] = {};
  Index i = 0;
  for (; i + 4 <= size; i += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < size; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

inline double dot(View a, View b) { return dot(a.data(), b.data(), std::ssize(a)); }

inline double norm(View a) { return std::sqrt(dot(a, a)); }

/// y += factor * x
inline void add_scaled(Span y, double factor, View x) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * x[i];
}

inline void scale(Span x, double factor) {
  for (double& entry : x) entry *= factor;
}

inline bool all_finite(View x) {
  int faults = 0;
  for (const double entry : x) faults += entry - entry != 0 ? 1 : 0;
  return faults == 0;
}

}  // namespace orbitau::core
