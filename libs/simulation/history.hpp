#pragma once

#include "model/system.hpp"
#include "simulation/record.hpp"

namespace orbitau::core {

/// The states for t <= 0: the model's history, or an orbit in its place.
class History {
 public:
  explicit History(System& system, const PeriodicOrbit* orbit = nullptr);

  /// One row for each state.
  Vector at(View times);
  /// On [-span, 0], in pieces short enough to resolve it. Throws BadInput where it has no finite
  /// value, as the next one does.
  Record record(double span, int degree);
  Vector initial_state();

 private:
  Vector finite_at(View times);

  System& system_;
  const PeriodicOrbit* orbit_;
  Program program_;
};

/// The state at t = 0.
Vector initial_state(System& system);
/// The model's guess of an equilibrium, and the state at t = 0 where it gives none.
Vector equilibrium_guess(System& system);

}  // namespace orbitau::core
