// GMRES in the "simpler" form A Z = C R, with orthonormal C (Jiranek and Rozloznik's adaptive
// variant). The search space Z does not depend on one right-hand side, so later solves with the
// same matrix go on from it and need only a few more steps.
#pragma once

#include <functional>

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// y = A x
using LinearMap = std::function<void(View x, Span y)>;

class Gmres {
 public:
  /// Call this when the matrix changes.
  void forget() { dimension_ = 0; }

  /// Goes on until |right - A solution| <= tolerance, or the space has the largest dimension.
  /// Returns the number of new steps.
  int solve(const LinearMap& apply, View right, Span solution, double tolerance,
            int largest_dimension);

 private:
  Index dimension_ = 0;
  Vector directions_, images_, triangle_, projected_, residual_;
};

}  // namespace orbitau::core
