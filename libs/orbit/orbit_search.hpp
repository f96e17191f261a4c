#pragma once

#include "orbit/fit.hpp"
#include "simulation/simulation.hpp"

namespace orbitau::core {

/// Simulates from the history, and offers a guess each time the solution repeats more closely.
class OrbitSearch {
 public:
  struct Guess {
    PeriodicOrbit orbit;
    /// Whether the solution repeats as closely as the simulation can tell.
    bool settled = false;
  };

  /// An orbit takes the place of the model's history.
  explicit OrbitSearch(System& system, const PeriodicOrbit* history = nullptr);

  /// Throws NoResult if the solution settles on an equilibrium, blows up or never repeats.
  Guess next();
  /// Tells that the last guess led to an equilibrium, which the final message then mentions.
  void note_collapse() { collapsed_ = true; }

 private:
  [[nodiscard]] bool has_budget() const;
  void advance();
  void drop_dying_states(const Recurrence& recurrence, PeriodicOrbit& orbit) const;
  [[nodiscard]] Vector recent_sizes(double from) const;
  [[nodiscard]] bool is_at_rest(double from) const;
  [[nodiscard]] bool is_near_equilibrium() const;
  [[noreturn]] void report_rest() const;
  [[noreturn]] void report_no_repetition() const;

  System& system_;
  Simulation simulation_;
  double threshold_;
  int checks_at_rest_ = 0;
  bool guessed_ = false;
  bool collapsed_ = false;
};

}  // namespace orbitau::core
