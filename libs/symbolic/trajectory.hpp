#pragma once

#include "polynomial/reading.hpp"

namespace orbitau::core {

class LagRule;
struct Window;

/// The states as functions of time, as a model's expressions read them.
class Trajectory {
 public:
  using Request = Reading;

  Trajectory() = default;
  Trajectory(const Trajectory&) = default;
  Trajectory& operator=(const Trajectory&) = default;
  virtual ~Trajectory() = default;

  /// Fills each request with one value for each time.
  virtual void read(View times, std::span<const Request> requests) = 0;
  /// Ascending boundaries that cover [from, to], between which the states are polynomials.
  virtual void cover(double from, double to, Vector& boundaries) const = 0;
  [[nodiscard]] virtual int quadrature_points() const = 0;
  /// Lays a rule for a separated window at one time, if that serves better than the boundaries.
  virtual bool lay_rule(LagRule& /*rule*/, const Window& /*window*/, double /*time*/) const {
    return false;
  }
  /// The limit for a delay that varies.
  [[nodiscard]] virtual double longest_delay() const = 0;
};

/// NaN for a delay that is past the limit, or negative by more than rounding.
inline double usable_delay(double delay, const Trajectory& trajectory) {
  const double limit = trajectory.longest_delay();
  return delay >= -epsilon * limit && delay <= limit ? std::max(delay, 0.0) : not_a_number;
}

/// y(t) = profile(t / period).
struct PeriodicOrbit {
  PiecewisePolynomial profile;
  double period = 1;

  static PeriodicOrbit constant(View state, double period, Mesh mesh, int degree);
};

/// A view of an orbit, which has to outlive it.
class PeriodicTrajectory final : public Trajectory {
 public:
  PeriodicTrajectory() = default;
  explicit PeriodicTrajectory(const PeriodicOrbit& orbit) : orbit_(&orbit) {}

  void read(View times, std::span<const Request> requests) override;
  void cover(double from, double to, Vector& boundaries) const override;
  [[nodiscard]] int quadrature_points() const override { return orbit_->profile.terms() + 1; }
  [[nodiscard]] double longest_delay() const override;

 private:
  const PeriodicOrbit* orbit_ = nullptr;
  int piece_ = 0;
};

}  // namespace orbitau::core
