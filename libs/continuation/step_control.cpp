#include "continuation/step_control.hpp"

#include <algorithm>

namespace orbitau::core::continuation {
namespace {

constexpr double longest_step = 0.25;
constexpr double tiny_step = 1e-6;
constexpr double shortest_step = 1e-8;
/// In radians: a polygon with this turn looks smooth, and one with the larger is still followed.
constexpr double wanted_turn = 0.2;
constexpr double largest_turn = 0.5;
/// A predictor that is off by more may have been nearer to another curve.
constexpr double largest_correction = 0.25;
/// With room for the next step to see more.
constexpr double wanted_spectral_change = 0.7;
/// Beyond this many iterations, Newton's method is near the edge of its basin.
constexpr int comfortable_iterations = 4;
constexpr double laboured_growth = 0.8;
constexpr double fastest_growth = 2;

}  // namespace

bool StepControl::is_safe(const Outcome& outcome) {
  return outcome.turn <= largest_turn && outcome.correction <= largest_correction;
}

void StepControl::accept(const Outcome& outcome) {
  const bool laboured = outcome.iterations > comfortable_iterations && outcome.step > usual_first;
  const double factor =
      std::min(wanted_turn / outcome.turn, wanted_spectral_change / outcome.spectral_change);
  const double next = outcome.step * std::clamp(factor, 1 / fastest_growth,
                                                laboured ? laboured_growth : fastest_growth);
  step_ = std::min(longest_step, outcome.landed && factor > 1 ? std::max(step_, next) : next);
}

bool StepControl::is_tiny() const { return step_ < tiny_step; }

bool StepControl::has_vanished() const { return !(step_ >= shortest_step); }

}  // namespace orbitau::core::continuation
