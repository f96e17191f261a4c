// Refines an operator's mesh so that no multiplier is missing: none outside the unit circle at any
// cost within the limits, and none above the last listed one while that is cheap.
#pragma once

#include <optional>

#include "floquet/frequency_bound.hpp"
#include "floquet/spectrum.hpp"

namespace orbitau::core {

class Completeness {
 public:
  /// For this mesh and its refinements. See FrequencyBound for `forced`.
  Completeness(LinearEquation& equation, const Mesh& mesh, int degree, bool forced);

  /// Why the limits allow no mesh that is sure to hold all unstable multipliers, or "".
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }
  /// The mesh itself if there is an obstacle.
  [[nodiscard]] Mesh refined(const Mesh& mesh) const;
  [[nodiscard]] bool is_stiff(const Mesh& mesh) const { return bound_.is_stiff(mesh, degree_); }
  /// From now on covers the moduli down to the spectrum's last, or to `least_modulus` if that is
  /// larger. Returns whether the mesh that gave the spectrum is too coarse for them.
  bool extend_to(LinearEquation& equation, const Mesh& mesh, const Spectrum& spectrum,
                 double least_modulus);

 private:
  int degree_;
  bool forced_;
  FrequencyBound bound_;
  std::optional<FrequencyBound> extension_;
  std::string obstacle_;
};

/// The multipliers of an equation that is taken as exact, with errors, on a refinement of the mesh
/// that misses none.
Spectrum complete_spectrum(LinearEquation& equation, const Mesh& mesh, int degree, int count);

}  // namespace orbitau::core
