// A bifurcation of orbits in two parameters, as a problem for the engine.
#pragma once

#include "bifurcation/events.hpp"
#include "curves/curve_corrector.hpp"

namespace orbitau::core {

class OrbitCurveProblem final : public OrbitProblem {
 public:
  /// The numbers of the test functions. The slope of g across the curve changes its sign only where
  /// another curve of the same type crosses, and otherwise betrays a step that slid onto one.
  static constexpr int slope_across = 0;
  /// The speed of the parameters, which vanishes at a cusp and on the side branch of a pitchfork.
  static constexpr int reversal = 1;
  /// The squared sine of a torus's angle.
  static constexpr int resonance = 2;

  /// The system is at the seed's parameters, and the plane's marks are complete.
  OrbitCurveProblem(System& system, Analyzer& analyzer, const Plane& plane, EventType type);

  /// A guess at the seed, from which make_start goes on.
  Point start_at(const Event& seed);

  continuation::Correction correct(Point& point,
                                   const continuation::Constraint& constraint) override {
    return corrector_.correct(point, constraint);
  }
  void evaluate(Point& point) override;
  void assess(Point& point) override;
  void accept(const Point& point) override;
  void adapt(Point& point) override;
  [[nodiscard]] double spectral_change(const Point& a, const Point& b) const override;

  /// What is reported of a point: to the tolerance if it has been assessed.
  CurvePoint published(const Point& point);
  /// Whether the curve comes back along itself from a reversal in the last step, with the mirror
  /// images of its orbits.
  bool retraces(Point point);

 private:
  [[nodiscard]] int level_of(const Point& point) const;
  int analyze(const Point& point, CurveDetails& details);
  void bring_to_tolerance(const Point& point, CurveDetails& details);

  Analyzer& analyzer_;
  const Plane& plane_;
  EventType type_;
  Assessor assessor_;
  CurveCorrector corrector_;
  /// The line in which the parameters moved at the last point, over their ranges.
  std::array<double, 2> heading_{};
};

}  // namespace orbitau::core
