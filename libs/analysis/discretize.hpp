#pragma once

#include "analysis/solution.hpp"

namespace orbitau::core {

/// One chosen discretization of the monodromy operator.
struct OperatorChoice {
  enum class MeshKind { orbit, refined, uniform };

  Method method = Method::piecewise;
  MeshKind mesh = MeshKind::orbit;
  /// Zeros take the defaults: the orbit's degree, and its pieces (four times as many to refine).
  int pieces = 0;
  int degree = 0;
  int count = 6;
  Path path = Path::fast;
};

/// The degree of a linear model's operator when none is chosen.
constexpr int default_linear_degree = 24;

/// The multipliers around an orbit that is taken as it is. They are the operator's own eigenvalues,
/// with nothing deflated.
Solution discretize(System& system, PeriodicOrbit orbit, const OperatorChoice& choice);

}  // namespace orbitau::core
