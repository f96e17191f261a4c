// Periodic orbits as a problem for the engine, without their multipliers.
#pragma once

#include "families/orbits/orbit_space.hpp"
#include "orbit/adaptation.hpp"

namespace orbitau::core {

class OrbitProblem : public continuation::Problem {
 public:
  using Point = continuation::Point;

  /// The goal may change while this lives. `accuracy` is that of Newton's method on a step.
  OrbitProblem(OrbitSpace space, Collocation& collocation, const MeshGoal& goal, double accuracy);

  OrbitSpace& space() { return space_; }
  [[nodiscard]] const OrbitSpace& space() const { return space_; }
  [[nodiscard]] System& system() const { return space_.system(); }
  Collocation& collocation() { return collocation_; }
  [[nodiscard]] const MeshGoal& goal() const { return goal_; }
  /// No step goes far beyond this period, unless it is zero.
  void limit_period(double period) { largest_period_ = period; }

  [[nodiscard]] int parameters() const override { return count(space_.parameters()); }
  [[nodiscard]] Vector weighted(const Point& at, View direction) const override {
    return space_.weighted(at, direction);
  }
  /// For one parameter.
  continuation::Correction correct(Point& point,
                                   const continuation::Constraint& constraint) override;
  void accept(const Point& point) override;
  void adapt(Point& point) override;
  bool refine(Point& point) override { return space_.refine(point); }
  Vector predict(const Point& from, double step) override;
  [[nodiscard]] double longest_step(const Point& from) const override;
  /// By period and ranges, which do not depend on the phase.
  bool coincide(const Point& a, const Point& b) override;

  /// The most that Newton's method may take on a step, and what it has to reach for a probe.
  static constexpr int most_iterations = 10;
  static constexpr double probe_accuracy = 1e-13;

  [[nodiscard]] double step_accuracy() const { return accuracy_; }

 protected:
  /// The next step starts from this orbit, which is the last point on a better mesh.
  void adopt(PeriodicOrbit orbit, Vector parameters);

 private:
  OrbitSpace space_;
  Collocation& collocation_;
  const MeshGoal& goal_;
  double accuracy_;
  double largest_period_ = 0;
  Vector first_values_;
  std::optional<PeriodicOrbit> adopted_;
  Vector adopted_parameters_;
};

/// By period and ranges, to about three digits.
bool is_same_orbit(System& system, const PeriodicOrbit& orbit, const PeriodicOrbit& other);

}  // namespace orbitau::core
