// A bifurcation of orbits in two parameters, as a problem for the engine.
#pragma once

#include "families/orbit_curves/curve_corrector.hpp"
#include "families/orbits/orbit_record.hpp"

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

  /// The system is at the seed's parameters.
  OrbitCurveProblem(System& system, Analyzer& analyzer, const Course& course, EventType type);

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

  /// The record of a point: to the tolerance if it has been assessed.
  PointRecord record_of(const Point& point);
  /// The numbers of unstable multipliers at the two ends of the last step.
  [[nodiscard]] std::array<int, 2> unstable_at_step() const { return unstable_; }
  /// Whether the curve comes back along itself from a reversal in the last step, with the mirror
  /// images of its orbits.
  bool retraces(Point point);

 private:
  void take_flatter_branch(Solution& solution, Variation& across, bool from_side);
  [[nodiscard]] int level_of(const Point& point) const;
  void analyze(const Point& point, const CurveDetails& details, PointRecord& record);
  void bring_to_tolerance(const Point& point, PointRecord& record);

  Analyzer& analyzer_;
  const Course& course_;
  EventType type_;
  MultiplierTracker tracker_;
  CurveCorrector corrector_;
  /// The line in which the parameters moved at the last point, over their ranges.
  std::array<double, 2> heading_{};
  std::array<int, 2> unstable_{};
};

}  // namespace orbitau::core
