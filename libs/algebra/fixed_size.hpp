// Kernels are compiled twice: for any processor, and for x86-64 with AVX2 and FMA. The second is
// chosen at run time, so one build is both portable and fast.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

// Clang does not flatten all the way down, and would pass packs between the two kinds of code.
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__)
#define ORBITAU_WIDE_KERNEL __attribute__((target("avx2,fma"), flatten, noinline))
#else
#define ORBITAU_WIDE_KERNEL
#endif

namespace orbitau::core {

/// Whether the wide kernels run here. Setting ORBITAU_PLAIN in the environment turns them off.
extern const bool wide_kernels;

template <class Run, class... Sizes>
ORBITAU_WIDE_KERNEL auto run_wide(Run run, Sizes... sizes) {
  return run(sizes...);
}

template <class Run>
auto vectorized(Run run) {
  return wide_kernels ? run_wide(run) : run();
}

template <int Size>
using Fixed = std::integral_constant<int, Size>;

/// A size that is known at compile time, and else zero.
template <class Size>
inline constexpr int known = 0;
template <int Size>
inline constexpr int known<Fixed<Size>> = Size;

/// body(0), ..., body(count - 1): written out if the count is known, and a loop if `Known` is zero.
template <int Known, class Body>
inline void repeat(std::ptrdiff_t count, Body body) {
  if constexpr (Known > 0) {
    [&]<int... K>(std::integer_sequence<int, K...>) { (body(K), ...); }
    (std::make_integer_sequence<int, Known>{});
  } else {
    for (std::ptrdiff_t k = 0; k < count; ++k) body(k);
  }
}

/// The usual numbers of collocation points.
constexpr int least_fixed_size = 4;
constexpr int largest_fixed_size = 11;

inline bool has_fixed_size(int size) {
  return wide_kernels && size >= least_fixed_size && size <= largest_fixed_size;
}

/// Calls run(size) as a kernel, with a usual size as a compile-time constant, so that loops over it
/// unroll. Either form converts to int.
template <int Size = least_fixed_size, class Run>
void with_fixed_size(int size, Run run) {
  if constexpr (Size > largest_fixed_size) {
    vectorized([&] { run(size); });
  } else if (size == Size && wide_kernels) {
    run_wide(run, Fixed<Size>{});
  } else {
    with_fixed_size<Size + 1>(size, run);
  }
}

}  // namespace orbitau::core
