// The branches along one line of the parameters. A survey gives its explorer the seeds that lie on
// no other branch: first those that the model's own start leads to, and then what a search for all
// equilibria and short simulations across the range find.
#pragma once

#include "diagram/explorer.hpp"

namespace orbitau::core {

/// The values at which a range is audited. They avoid round shares, where a model is often
/// singular.
Vector audited_values(const Range& within);

/// The orbits of an audit only have to show what is stable, and where the curves lie.
constexpr double audit_tolerance = 1e-4;

class Survey {
 public:
  /// The line runs along the options' first axis, through these parameters. An audit's survey
  /// spares the long simulation, and all orbits that are far from stable.
  Survey(const System& system, const Settings& home, DiagramOptions options, bool is_audit);

  /// The whole line, with the simulation beside the equilibria.
  void run();
  /// The two halves of that for an audit. The guesses are solutions near the line, or on it.
  void add_equilibria(int threads, std::span<const PointRecord> guesses = {});
  void add_orbits(int threads, std::span<const PointRecord> guesses = {});
  /// Searches for equilibria at these values too.
  void search_equilibria_at(View values, int threads);
  /// Follows those of another line's orbits that are not known here.
  void adopt_orbits(std::span<const PointRecord> orbits, int threads);
  /// Takes the forks that were put off, and searches and simulates at this value.
  void look_again_at(double value);
  /// Those at a marked value.
  [[nodiscard]] std::vector<PointRecord> stable_orbits_at(double value);

  [[nodiscard]] Explorer& explorer() { return explorer_; }
  [[nodiscard]] const ParameterRange& axis() const { return x_; }
  [[nodiscard]] const Settings& home() const { return home_; }

 private:
  void follow_equilibria_at(double value, const std::vector<Vector>& states, bool is_from_audit,
                            int threads);
  void follow_orbit(PointRecord orbit, bool is_from_audit, int threads);
  void search_equilibria(int threads);
  void add_centers(int threads);
  void add_simulated_orbit(int threads);
  /// Or starts from the options' orbit, if they have one.
  void simulate_at(double value);
  [[nodiscard]] bool awaits_fork_at(double value);
  void audit_at(double value, View history, int threads);
  /// A constant history beyond all that is known at this value, or nothing.
  [[nodiscard]] Vector far_history(double value);

  DiagramOptions options_;
  const ParameterRange& x_;
  Settings home_;
  bool is_audit_;
  System system_;
  Explorer explorer_;

  /// The orbit that a simulation has found, and why the first one found none.
  std::optional<PointRecord> simulated_;
  std::string failure_;
};

}  // namespace orbitau::core
