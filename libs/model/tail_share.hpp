#pragma once

#include "model/system.hpp"

namespace orbitau::core {

/// While it lives, a system's infinite delays are cut at another share of their kernels' peaks.
class TailShare {
 public:
  TailShare(System& system, double share) : system_(system), before_(system.tail_share()) {
    system.set_tail_share(share);
  }
  TailShare(const TailShare&) = delete;
  TailShare& operator=(const TailShare&) = delete;
  ~TailShare() { system_.set_tail_share(before_); }

 private:
  System& system_;
  double before_;
};

}  // namespace orbitau::core
