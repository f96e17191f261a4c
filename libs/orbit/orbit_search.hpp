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
  /// For the fastest angle, beside the free rotations.
  [[nodiscard]] double time_for_a_radian() const;
  /// The record in which the angles repeat too, and a state's range in all of it.
  [[nodiscard]] const Record& watched() const {
    return unwound_ ? *unwound_ : simulation_.record();
  }
  [[nodiscard]] Range whole_range(int state) const;
  /// Of the rotations, lately.
  [[nodiscard]] Vector rates() const;
  void drop_dying_states(const Recurrence& recurrence, PeriodicOrbit& orbit) const;
  [[nodiscard]] Vector recent_sizes(double from) const;
  [[nodiscard]] bool is_at_rest(double from) const;
  [[nodiscard]] bool is_near_equilibrium() const;
  [[noreturn]] void report_rest() const;
  [[noreturn]] void report_no_repetition() const;

  System& system_;
  /// In place of a history that lies off the levels of the conserved quantities.
  std::optional<PeriodicOrbit> leveled_;
  Simulation simulation_;
  std::optional<Record> unwound_;
  double threshold_;
  int checks_at_rest_ = 0;
  bool guessed_ = false;
  bool collapsed_ = false;
};

}  // namespace orbitau::core
