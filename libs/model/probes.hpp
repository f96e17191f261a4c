// An identity among a model's expressions is tested on functions that have nothing special about
// them: waves of random phases about random values near the history. A state whose history is zero
// takes its size from the equations, so that the probes follow a change of the states' units.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

class Probes {
 public:
  /// At the system's present parameters. It moves the system's linearization.
  explicit Probes(System& system);

  /// A different one for each number from 0 on. A derivative is that of its state. Some numbers
  /// keep close to the history, for a model that has no value elsewhere.
  [[nodiscard]] PeriodicOrbit function(int number) const;

 private:
  [[nodiscard]] Vector slopes_at(View state) const;
  bool add_fed_sizes(Vector& sizes) const;
  [[nodiscard]] double nonlinear_factor() const;

  System& system_;
  /// The longest delay, or the forcing's period.
  double span_;
  /// At t = 0.
  Vector history_;
  /// For the states whose history is zero, and zero for the others: the sizes that their sources
  /// and couplings give them, and the multiple of those at which the equations become nonlinear.
  Vector sizes_;
  double factor_ = 1;
};

/// Whether adding these constants to the states changes no equation and no conserved quantity.
bool is_invariant_under(System& system, View shift);

/// "x = 1, y = 0.5", for the first few states.
std::string describe_state(const System& system, View state);

}  // namespace orbitau::core
