// Four doubles that the compiler keeps in vector registers, for the kernels of the sweep.
#pragma once

#include "algebra/fixed_size.hpp"
#include "algebra/vectors.hpp"

namespace orbitau::core {

constexpr int lanes = 4;
using Pack = double __attribute__((vector_size(lanes * sizeof(double))));

/// The next multiple of the lanes.
constexpr Index padded(Index size) { return (size + lanes - 1) / lanes * lanes; }

/// A pack at any address of a double. Unlike a copy of bytes, a store through it cannot change a
/// pointer.
using LoosePack [[gnu::aligned(alignof(double))]] = Pack;
static_assert(alignof(LoosePack) == alignof(double));

inline Pack load(const double* from) { return *reinterpret_cast<const LoosePack*>(from); }
inline void store(double* to, const Pack& pack) { *reinterpret_cast<LoosePack*>(to) = pack; }

/// Of a comparison of packs.
template <class Mask>
bool in_all_lanes(const Mask& holds) {
  const Mask halves = holds & Mask{holds[2], holds[3], holds[0], holds[1]};
  return (halves[0] & halves[1]) != 0;
}

/// The sum of the lanes of each of four packs.
inline Pack lane_sums(const Pack& a, const Pack& b, const Pack& c, const Pack& d) {
  const Pack ab = Pack{a[0], b[0], a[2], b[2]} + Pack{a[1], b[1], a[3], b[3]};
  const Pack cd = Pack{c[0], d[0], c[2], d[2]} + Pack{c[1], d[1], c[3], d[3]};
  return Pack{ab[0], ab[1], cd[2], cd[3]} + Pack{ab[2], ab[3], cd[0], cd[1]};
}

/// sum_j factors[j] * (the pack at columns + j * stride), in two chains to halve the latency.
template <class Factors, class Size>
inline Pack combine(const double* columns, Index stride, const Factors& factors, Size size) {
  Pack even = factors[0] * load(columns);
  Pack odd = -Pack{};
  repeat<(known<Size> + 1) / 2>((size + 1) / 2, [&](Index pair) {
    if (pair > 0) even += factors[2 * pair] * load(columns + 2 * pair * stride);
    if (2 * pair + 1 < size) odd += factors[2 * pair + 1] * load(columns + (2 * pair + 1) * stride);
  });
  return even + odd;
}

/// Room for `Count` packs in registers, where that count is known, and else in a buffer.
template <int Count>
struct Packs {
  explicit Packs(double* /*buffer*/) {}
  [[nodiscard]] Pack get(Index k) const { return packs[k]; }
  void set(Index k, const Pack& pack) { packs[k] = pack; }
  double operator[](Index n) const { return packs[n / lanes][n % lanes]; }
  Pack packs[Count];
};

template <>
struct Packs<0> {
  explicit Packs(double* buffer) : numbers(buffer) {}
  [[nodiscard]] Pack get(Index k) const { return load(numbers + k * lanes); }
  void set(Index k, const Pack& pack) const { store(numbers + k * lanes, pack); }
  double operator[](Index n) const { return numbers[n]; }
  double* numbers;
};

constexpr int packs_for(int size) { return static_cast<int>(padded(size) / lanes); }

/// The factors from `first` on, for combine().
template <class Numbers>
struct From {
  const Numbers& numbers;
  Index first;
  double operator[](Index n) const { return numbers[first + n]; }
};

}  // namespace orbitau::core
