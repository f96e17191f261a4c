#pragma once

#include "orbit/fit.hpp"
#include "simulation/simulation.hpp"

namespace orbitau::core {

/// How a simulation has gone lately, for a diagnosis where it shows no orbit.
struct RecentMotion {
  double time = 0;
  long steps = 0;
  /// Whether the solution has moved at all, and whether it now rests close to an equilibrium.
  bool moved = false;
  bool at_rest = false;
  /// The last state, and the slopes that the rotations give it; those are empty if there is none.
  Vector state{}, speeds{};
  /// The second half of the run in windows of this length, with the states' ranges in each.
  double window = 0;
  std::vector<std::vector<Range>> ranges{};
  /// What each state is measured against.
  Vector sizes{};
};

/// Simulates from the history, and offers a guess each time the solution repeats more closely.
class OrbitSearch {
 public:
  struct Guess {
    PeriodicOrbit orbit;
    /// How much the solution changed over its last period, as a share of the states' sizes.
    double mismatch = 0;
    Vector sizes;
    /// Whether the solution repeats as closely as the simulation can tell.
    bool settled = false;

    /// The largest difference from another orbit in a state's extremes, as a share of its size, or
    /// in the period. The guess may hold several periods of the other.
    [[nodiscard]] double distance_to(const System& system, const PeriodicOrbit& other) const;
    [[nodiscard]] double periods_of(const PeriodicOrbit& other) const {
      return std::max(1.0, std::round(orbit.period / other.period));
    }
  };
  static constexpr long usual_steps = 250'000;

  /// An orbit takes the place of the model's history.
  explicit OrbitSearch(System& system, const PeriodicOrbit* history = nullptr,
                       long most_steps = usual_steps);

  /// Nothing if the solution has come to rest, or the steps are used up. Throws NoResult if it
  /// blows up.
  std::optional<Guess> next();
  /// The last guess on the simulation's own steps. They resolve a layer in which the equations
  /// change quickly, even if it is too thin to show in the solution.
  [[nodiscard]] PeriodicOrbit last_on_steps() const;
  /// Lets next() go on to this time, even if the solution looks at rest.
  void ignore_rest_until(double time) { restless_until_ = time; }
  [[nodiscard]] RecentMotion recent_motion() const;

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
  [[nodiscard]] bool has_come_to_rest() const;

  System& system_;
  /// In place of a history that lies off the levels of the conserved quantities.
  std::optional<PeriodicOrbit> leveled_;
  Simulation simulation_;
  std::optional<Record> unwound_;
  long most_steps_;
  double threshold_;
  double restless_until_ = 0;
  int checks_at_rest_ = 0;
  /// That of the last guess.
  std::optional<Recurrence> recurrence_;
};

}  // namespace orbitau::core
