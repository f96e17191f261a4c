// A kernel that depends on the lag alone, as a piecewise polynomial that matches it to rounding.
// Each panel is resolved against its own values, since a tail may meet a past that is far larger
// than the present. The table also tells over what stretches the kernel is one polynomial.
#pragma once

#include "polynomial/kernel_cuts.hpp"

namespace orbitau::core {

class KernelTable {
 public:
  /// On a panel, or on a stretch within reach(), so many terms match the kernel to about 1e-14.
  static constexpr int smooth_terms = 16;

  /// `cuts` are resolving_cuts() of the kernel, which is the one function. At the far end, values
  /// count down to `tail_share` of the whole.
  KernelTable(const SampledFunctions& kernel, Vector cuts, double tail_share);

  /// As they were given. The table's own panels may be shorter.
  [[nodiscard]] const Vector& cuts() const { return cuts_; }
  [[nodiscard]] double operator()(double lag) const;
  /// The same for many lags, which ascend or descend. The values may take their place.
  void evaluate(View lags, Span values) const;
  /// The length of the longest stretch that ends at this lag, on which the kernel is a polynomial.
  [[nodiscard]] double reach(double lag) const;

 private:
  Vector cuts_;
  Vector ends_;
  /// Two over the length of each panel.
  Vector stretches_;
  Vector coefficients_;
  /// For each panel, whether the kernel passes its near end without a kink.
  std::vector<char> joins_;
};

}  // namespace orbitau::core
