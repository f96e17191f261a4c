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

  /// Two orbits have different meshes and phases. So they are compared by their parameters, periods
  /// and extrema, and by the lags between their states if both have kept their profiles. The
  /// tolerance is the request's, unless a larger one is given.
  [[nodiscard]] bool same(const PointRecord& a, const PointRecord& b, double tolerance = 0) const;
  [[nodiscard]] bool same_place(const PointRecord& a, const PointRecord& b,
                                double tolerance = 0) const;
  /// Whether two events of one type are one, within their own errors in this parameter.
  [[nodiscard]] bool same(const Event& a, const Event& b, const ParameterRange& along) const;
  /// Whether two located points of branches of equilibria are one.
  [[nodiscard]] bool same_equilibrium(const PointRecord& a, const PointRecord& b) const;
  /// Whether Newton's method leads from some part of a branch to this equilibrium.
  [[nodiscard]] bool lies_on(const PointRecord& equilibrium, const Branch& branch) const;

 private:
  SteadyEquations& equations_;
  std::vector<ParameterRange> axes_;
  double tolerance_;
  Vector sizes_;
};

/// The tolerance that a request's results are taken to meet, also at fixed sizes.
double tolerance_of(const Accuracy& accuracy);

}  // namespace orbitau::core
