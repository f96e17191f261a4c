#pragma once

#include "orbit/collocation.hpp"

namespace orbitau::core {

/// A point of a branch, with what it takes to go on from there.
struct Station {
  PeriodicOrbit orbit;
  double value = 0;
  /// The first and second derivatives by arclength, on the orbit's mesh. The second may be empty.
  Variation tangent;
  Variation bend;
  /// The arclength from the point before.
  double step = 0;

  /// Moves the orbit and the value.
  void shift(double factor, const Variation& change);
  void resample(const Mesh& mesh, int degree);
};

/// Sets the system's parameter to the station's value. For a forced model, whose orbit spans
/// `cycles` forcing periods, the period and the breaks in the mesh follow from where they were at
/// `from`. Returns what is wrong with that value, or "".
std::string move_parameter(System& system, int parameter, double from, Station& station,
                           int cycles);

/// to - from, on one mesh.
Variation difference(const Station& to, const Station& from);
void add_scaled(Variation& sum, double factor, const Variation& term);
void scale(Variation& variation, double factor);

/// The norm of arclength: the mean square of the states over their scales, with the relative change
/// of the period and the parameter over its scale. The scales only grow.
class Metric {
 public:
  Metric(int parameter, double parameter_scale, int states)
      : parameter_(parameter), parameter_scale_(parameter_scale), state_scales_(states, 0.0) {}

  void cover_states(View scales, double factor = 1);
  void cover_parameter(double distance) { parameter_scale_ = std::max(parameter_scale_, distance); }
  [[nodiscard]] View state_scales() const { return state_scales_; }
  [[nodiscard]] double parameter_scale() const { return parameter_scale_; }

  [[nodiscard]] double inner(const Variation& a, const Variation& b) const;
  [[nodiscard]] double norm(const Variation& a) const { return std::sqrt(inner(a, a)); }
  /// Lets the parameter vary at right angles to a direction.
  [[nodiscard]] Freedom across(const Variation& direction) const;

 private:
  int parameter_;
  double parameter_scale_;
  Vector state_scales_;
};

}  // namespace orbitau::core
