#include "simulation/stepper.hpp"

#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

namespace orbitau::core {

struct Stepper::Odeint {
  boost::numeric::odeint::runge_kutta_dopri5<Vector> method;
};

Stepper::Stepper() : odeint_(std::make_unique<Odeint>()) {}
Stepper::~Stepper() = default;

void Stepper::step(const RightSide& right_side, const Point& from, Point& to, Vector& error) {
  odeint_->method.do_step(std::cref(right_side), from.state, from.slope, from.time, to.state,
                          to.slope, to.time - from.time, error);
}

void Stepper::interpolate(const Point& from, const Point& to, double time, Vector& state) const {
  odeint_->method.calc_state(time, state, from.state, from.slope, from.time, to.state, to.slope,
                             to.time);
}

}  // namespace orbitau::core
