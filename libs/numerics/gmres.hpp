#pragma once

#include <functional>

#include "numerics/vectors.hpp"

namespace orbitau::core {

/// y = A x
using LinearMap = std::function<void(View x, Span y)>;

/// GMRES from a zero guess, without restarts. It keeps its storage between solves.
class Gmres {
 public:
  /// Stops when |right - A solution| <= tolerance, and returns whether it got there.
  bool solve(const LinearMap& apply, View right, Span solution, double tolerance, int most_steps);
  [[nodiscard]] int steps() const { return steps_; }

 private:
  Vector basis_, triangle_, cosines_, sines_, projected_;
  int steps_ = 0;
};

}  // namespace orbitau::core
