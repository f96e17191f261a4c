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

double long_dot(const double* a, const double* b, Index size);

inline double dot(const double* a, const double* b, Index size) {
  constexpr Index longest_inline = 15;
  if (size > longest_inline) return long_dot(a, b, size);
  double sum = 0;
  for (Index i = 0; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

inline double dot(View a, View b) { return dot(a.data(), b.data(), std::ssize(a)); }

inline double norm(View a) { return std::sqrt(dot(a, a)); }

/// y += factor * x
void add_scaled(Span y, double factor, View x);

void scale(Span x, double factor);

/// Entry by entry, for the length of the first. The result may be one of the others.
void scale(View x, double factor, Span product);
void multiply(View a, View b, Span product);
void subtract(View a, View b, Span difference);

bool all_finite(View x);
double largest_magnitude(View x);

}  // namespace orbitau::core
