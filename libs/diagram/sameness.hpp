// Whether two computations have come to the same solution.
#pragma once

#include "equilibrium/equilibrium.hpp"
#include "families/request.hpp"

namespace orbitau::core {

class Sameness {
 public:
  /// The equations measure equilibria, and are moved at will.
  Sameness(SteadyEquations& equations, const Request& request);

  /// The branches tell how large each state can be, and so which of its values are mere noise.
  void learn_sizes(const Branch& branch);

  /// Two orbits have different meshes and phases, so they are compared by what depends on neither:
  /// the parameter, the period and the extrema.
  [[nodiscard]] bool same(const PointRecord& a, const PointRecord& b) const;
  /// Whether two located points of branches of equilibria are one.
  [[nodiscard]] bool same_equilibrium(const PointRecord& a, const PointRecord& b) const;
  /// Whether Newton's method leads from some part of a branch to this equilibrium.
  [[nodiscard]] bool lies_on(const PointRecord& equilibrium, const Branch& branch) const;
  /// By how much two results for one value of x may differ.
  [[nodiscard]] double slack() const;

 private:
  SteadyEquations& equations_;
  ParameterRange x_;
  double tolerance_;
  Vector sizes_;
};

}  // namespace orbitau::core
