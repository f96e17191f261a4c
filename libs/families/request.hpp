// What is asked of a branch or a curve. It is made once from the user's options, and passed whole.
#pragma once

#include "analysis/accuracy.hpp"
#include "continuation/family.hpp"
#include "model/system.hpp"

namespace orbitau::core {

struct Request {
  /// One for a branch, and two for a curve.
  std::vector<ParameterRange> axes;
  Accuracy accuracy{.tolerance = 1e-6};
  Limits limits{};

  /// At fixed sizes, orbits keep to their meshes. Equilibria have none.
  [[nodiscard]] Course course(Solutions solutions) const;
  /// A curve also has a point at each passage of its seed's value of y.
  [[nodiscard]] Course course_through(const PointRecord& seed, Solutions solutions) const;
  /// Throws BadInput for values that make no sense or are past a limit.
  void validate() const;
};

ParameterRange range_of(const System& system, int parameter, Range within = {-infinity, infinity},
                        Vector at = {});

/// Throws BadInput if the forcing, a symmetry or a conserved quantity no longer holds where the
/// system is. Other violations merely end a branch, but nothing on the way would notice these.
void require_declarations(System& system, int parameter);

}  // namespace orbitau::core
