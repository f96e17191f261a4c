// An infinite delay is cut at a lag R where its kernel K is negligible. But a solution exp(lambda
// t) that decays was far larger then, and feels K exp(-lambda lag). That has two consequences.
//   The cut changes its exponent, the more the nearer -lambda is to the kernel's rate.
//   Its history is huge in the far past, where rounding would drown the part that matters. So each
//   piece of the history is weighted by the kernel's mass beyond it, which changes no eigenvalue.
#pragma once

#include "linear/linear_equation.hpp"

namespace orbitau::core {

class KernelTails {
 public:
  KernelTails() = default;
  /// Empty unless the equation has an infinite delay.
  explicit KernelTails(LinearEquation& equation);

  [[nodiscard]] bool empty() const { return profiles_.empty(); }
  /// Of a state's history at this lag: 1 as far back as a discrete delay reads it.
  [[nodiscard]] double weight(int state, double lag) const;
  /// The share of the integral of |K| exp(-exponent lag) that the cuts leave out.
  [[nodiscard]] double cut_effect(double exponent) const;

 private:
  /// Cell k lies between the lags k and k + 1.
  struct Profile {
    int state = 0;
    Vector lags;
    /// Of |K|, as shares of the whole: in each cell, and from each cell on.
    Vector masses, beyond;
  };

  static Profile sample(LinearEquation& equation, int integral);

  std::vector<Profile> profiles_;
  Vector discrete_memories_;
};

}  // namespace orbitau::core
