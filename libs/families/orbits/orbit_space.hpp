// Orbits as the engine's points. The unknowns are the profile's coefficients, the rates of its free
// rotations, the logarithms of the pieces' durations, and the parameters. The coefficients hold an
// angle's winding, which moves with the mesh as all else does. The metric is that of
// mesh_motion.hpp, plus the rates and the parameters over their ranges. Its scales only grow.
#pragma once

#include <array>

#include "continuation/problem.hpp"
#include "families/orbits/mesh_motion.hpp"

namespace orbitau::core {

/// The range of a parameter that is to go from one value to another.
inline double range_between(double from, double to) {
  return std::max({std::abs(to - from), 1e-6 * std::abs(from), 1e-100});
}

class OrbitSpace {
 public:
  using Point = continuation::Point;

  OrbitSpace(System& system, std::vector<int> parameters, Vector ranges);

  [[nodiscard]] System& system() const { return system_; }
  /// Their indices in the model.
  [[nodiscard]] const std::vector<int>& parameters() const { return parameters_; }
  [[nodiscard]] double range(int parameter) const { return ranges_[parameter]; }
  [[nodiscard]] View swing() const { return scales_.swing; }
  void cover_parameter(int parameter, double distance);
  void cover_swing(View sizes, double factor = 1);
  /// Lets the scales grow to an orbit's amplitudes and means.
  void cover(const PeriodicOrbit& orbit);
  /// Where there was no orbit to take them from.
  void rescale_states(const std::vector<bool>& which, double factor);

  /// At the system's parameters, and without a tangent.
  [[nodiscard]] Point point_of(const PeriodicOrbit& orbit) const;
  /// Sets the system's parameters to the point's. Returns what is wrong with them, or "".
  std::string enter(const Point& point) const;
  /// Enters the point too.
  [[nodiscard]] PeriodicOrbit orbit_of(const Point& point) const;
  /// Takes an orbit on the point's own mesh, and the system's parameters.
  void store(const PeriodicOrbit& orbit, Point& point) const;
  /// Makes the point this orbit, on any mesh, and carries its tangent and its bend along.
  void replace(Point& point, const PeriodicOrbit& orbit) const;
  /// Halves every piece and raises the degree. False if that would be too large.
  bool refine(Point& point) const;
  /// How often that has been done to it.
  [[nodiscard]] static int refinements(const Point& point);
  [[nodiscard]] bool is_zero(const Point& point) const;

  /// Between a change on the orbit's fixed mesh, and one of the unknowns.
  [[nodiscard]] Vector direction_of(const PeriodicOrbit& orbit, Variation change) const;
  [[nodiscard]] Variation variation_of(const PeriodicOrbit& orbit, View direction) const;
  [[nodiscard]] Vector weighted(const Point& at, View direction) const;
  /// Lets a parameter vary within the hyperplane that has this normal.
  [[nodiscard]] ArclengthCondition arclength_condition(const PeriodicOrbit& orbit, View normal,
                                                       int parameter = 0) const;

  /// The orbit's deviation from its mean, in the metric, and its rate of change along the tangent.
  struct Amplitude {
    double size = 0;
    double rate = 0;
  };
  [[nodiscard]] Amplitude amplitude(const Point& point) const;
  /// Improves a guess at this step ahead where a multiplicative state is tiny: there it is the
  /// logarithm that changes smoothly.
  void predict_dips(const Point& from, double step, Vector& guess) const;

 private:
  /// The first part of a vector of unknowns, as a profile like this one.
  static PiecewisePolynomial profile_of(View unknowns, PiecewisePolynomial like);
  [[nodiscard]] Variation split(const PeriodicOrbit& orbit, View direction) const;
  [[nodiscard]] View per_piece(View unknowns, int pieces) const {
    return unknowns.last(pieces + parameters_.size()).first(pieces);
  }
  [[nodiscard]] View rates_in(View unknowns, int pieces) const {
    return unknowns.last(rotations_ + pieces + parameters_.size()).first(rotations_);
  }
  /// The unknowns before the durations.
  [[nodiscard]] Vector shape_of(const PeriodicOrbit& orbit) const;
  /// The pieces whose durations have these logarithms.
  struct Timing {
    Vector logarithms;
    Mesh mesh;
    double duration = 0;
  };
  /// The reference holds until the next call.
  [[nodiscard]] const Timing& timing_of(View logarithms) const;
  [[nodiscard]] const Mesh& moving_mesh(const Point& point) const;

  System& system_;
  std::vector<int> parameters_;
  Vector ranges_;
  StateScales scales_;
  std::size_t rotations_;
  /// One over the change of a rate that turns a delayed angle by half a turn.
  double rate_weight_;
  /// A step asks for those of its two ends a dozen times. The last that was asked for is first.
  mutable std::array<Timing, 2> timings_;
};

}  // namespace orbitau::core
