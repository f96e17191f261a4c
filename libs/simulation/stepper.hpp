#pragma once

#include <functional>
#include <memory>

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// One step of Boost.Odeint's Dormand-Prince pair, with its error estimate and dense output.
class Stepper {
 public:
  using RightSide = std::function<void(const Vector& state, Vector& slope, double time)>;
  struct Point {
    double time = 0;
    Vector state;
    Vector slope;
  };

  Stepper();
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  ~Stepper();

  /// Fills the state and the slope of `to`, whose time is set.
  void step(const RightSide& right_side, const Point& from, Point& to, Vector& error);
  /// The state within the last step.
  void interpolate(const Point& from, const Point& to, double time, Vector& state) const;

 private:
  struct Odeint;
  std::unique_ptr<Odeint> odeint_;
};

}  // namespace orbitau::core
