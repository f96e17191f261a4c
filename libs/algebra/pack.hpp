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

/// Lane by lane, as std::max.
inline Pack larger(const Pack& a, const Pack& b) { return a < b ? b : a; }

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

/// Stores the lanes of four packs as four packs, `stride` apart.
inline void store_transposed(double* to, Index stride, const Pack& a, const Pack& b, const Pack& c,
                             const Pack& d) {
  const Pack ab_even = __builtin_shufflevector(a, b, 0, 4, 2, 6);
  const Pack ab_odd = __builtin_shufflevector(a, b, 1, 5, 3, 7);
  const Pack cd_even = __builtin_shufflevector(c, d, 0, 4, 2, 6);
  const Pack cd_odd = __builtin_shufflevector(c, d, 1, 5, 3, 7);
  store(to, __builtin_shufflevector(ab_even, cd_even, 0, 1, 4, 5));
  store(to + stride, __builtin_shufflevector(ab_odd, cd_odd, 0, 1, 4, 5));
  store(to + 2 * stride, __builtin_shufflevector(ab_even, cd_even, 2, 3, 6, 7));
  store(to + 3 * stride, __builtin_shufflevector(ab_odd, cd_odd, 2, 3, 6, 7));
}

/// result = function(a, b), entry by entry, for the length of a. The result may be a or b.
template <class Function>
void entry_by_entry(View a, const double* b, double* result, Function function) {
  vectorized([=] {
    const auto take = [&](std::size_t i) { store(result + i, function(load(&a[i]), load(b + i))); };
    constexpr std::size_t block = std::size_t{lanes} * lanes;
    std::size_t i = 0;
    for (; i + block <= a.size(); i += block)
      repeat<lanes>(lanes, [&](Index p) { take(i + p * lanes); });
    for (; i + lanes <= a.size(); i += lanes) take(i);
    for (; i < a.size(); ++i) result[i] = function(a[i], b[i]);
  });
}

/// Of two rows of whole packs. The lanes add up to their dot product.
inline Pack lane_products(const double* a, const double* b, Index size) {
  Pack sum = load(a) * load(b);
  for (Index n = lanes; n < size; n += lanes) sum += load(a + n) * load(b + n);
  return sum;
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
