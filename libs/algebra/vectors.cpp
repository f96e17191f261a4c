#include "algebra/vectors.hpp"

#include <cstdlib>
#include <functional>

#include "algebra/fixed_size.hpp"
#include "algebra/pack.hpp"

namespace orbitau::core {

const bool wide_kernels = [] {
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return false;
#endif
  return std::getenv("ORBITAU_PLAIN") == nullptr;
}();

double long_dot(const double* a, const double* b, Index size) {
  return vectorized([=] {
    Pack sums[lanes]{};
    Index i = 0;
    while (i + Index{lanes} * lanes <= size) {
      for (Pack& sum : sums) {
        sum += load(a + i) * load(b + i);
        i += lanes;
      }
    }
    for (; i + lanes <= size; i += lanes) sums[0] += load(a + i) * load(b + i);
    const Pack all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    double sum = (all[0] + all[2]) + (all[1] + all[3]);
    for (; i < size; ++i) sum += a[i] * b[i];
    return sum;
  });
}

void add_scaled(Span y, double factor, View x) {
  entry_by_entry(y, x.data(), y.data(), [factor](auto a, auto b) { return a + factor * b; });
}

void scale(Span x, double factor) { scale(x, factor, x); }

void scale(View x, double factor, Span product) {
  entry_by_entry(x, x.data(), product.data(),
                 [factor](auto a, auto /*same*/) { return factor * a; });
}

void multiply(View a, View b, Span product) {
  entry_by_entry(a, b.data(), product.data(), std::multiplies{});
}

void subtract(View a, View b, Span difference) {
  entry_by_entry(a, b.data(), difference.data(), std::minus{});
}

double largest_magnitude(View x) {
  return vectorized([x] {
    Pack by_lane{};
    std::size_t i = 0;
    for (; i + lanes <= x.size(); i += lanes) {
      const Pack next = load(&x[i]);
      by_lane = larger(by_lane, larger(next, -next));
    }
    double largest = std::max({by_lane[0], by_lane[1], by_lane[2], by_lane[3]});
    for (; i < x.size(); ++i) largest = std::max(largest, std::abs(x[i]));
    return largest;
  });
}

// Zero times anything but a finite number is NaN.
bool all_finite(View x) {
  return vectorized([x] {
    Pack sum{};
    std::size_t i = 0;
    for (; i + lanes <= x.size(); i += lanes) sum += 0.0 * load(&x[i]);
    double rest = sum[0] + sum[1] + sum[2] + sum[3];
    for (; i < x.size(); ++i) rest += 0.0 * x[i];
    return rest == 0;
  });
}

}  // namespace orbitau::core
