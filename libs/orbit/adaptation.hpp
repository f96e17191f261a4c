// Mesh adaptation by equidistribution. A piece's error is about the first Chebyshev coefficient
// that it lacks, c_{m+1} ~ h^{m+1} y^{(m+1)}, which is estimated from the jumps of c_m / h^m
// between neighbours. The mesh is then laid so that c_{m+1}^{1/(m+1)} is the same on every piece.
#pragma once

#include "orbit/scales.hpp"

namespace orbitau::core {

struct MeshGoal {
  int degree = 4;
  /// Zero to take as many as bring each piece's relative error down to `local_error`.
  int intervals = 0;
  double local_error = 1e-4;
  int fewest_intervals = 4;
  int most_intervals = 20'000;
};

/// Gauss points, unless a state decays so fast that they would leave its errors undamped from piece
/// to piece. Then Radau's, which cost one order at the mesh points.
NodeFamily collocation_points(System& system, const PeriodicOrbit& orbit);

class ErrorProfile {
 public:
  ErrorProfile(const PiecewisePolynomial& profile, const Scales& scales);

  /// The worst piece's error over what it would be on the best mesh, as a ratio of lengths.
  [[nodiscard]] double imbalance() const { return imbalance_; }
  [[nodiscard]] int intervals_for(const MeshGoal& goal) const;
  /// Keeps the model's breaks and the orbit's kinks.
  [[nodiscard]] Mesh mesh_for(const MeshGoal& goal, System& system,
                              const PeriodicOrbit& orbit) const;

 private:
  Density density_;
  double imbalance_ = 1;
};

}  // namespace orbitau::core
