// Follows seeds of any kind, and the seeds that their events give in turn, each branch once.
#pragma once

#include "diagram/diagram.hpp"
#include "diagram/ledger.hpp"

namespace orbitau::core {

class Explorer {
 public:
  /// A diagram grows in this order.
  enum class Stage { equilibria, orbits, curves };

  /// The system is at the diagram's home, where the search begins.
  Explorer(System& system, const DiagramOptions& options);

  /// Follows the equilibria that the model leads to at a value of x, and those that cross them.
  void explore_equilibria_at(double value, int threads);
  void add(Seed seed);
  /// Follows the waiting seeds of a stage, and round by round all of that stage that they lead to.
  void explore(Stage stage, int threads);
  void omit(std::string reason, bool falls_short = false);

  [[nodiscard]] bool is_wanted(Stage stage) const;
  [[nodiscard]] int branches(Stage stage);
  /// Says what has been left out, and gives up the branches.
  Diagram finish();

 private:
  [[nodiscard]] const Request& request_for(Stage stage) const;
  std::vector<Seed> next_round(Stage stage);
  void keep(const Seed& seed, Branch branch);
  void end_in_multiple_branch_points();
  void note_unswitched_forks();
  void note_missing_curves();

  System& system_;
  const DiagramOptions& options_;
  Settings home_;
  /// For each stage.
  std::array<Request, 3> requests_;
  bool is_linear_;
  SteadyEquations equations_;
  Ledger ledger_;
  std::vector<Seed> waiting_;
  /// The seeds beyond the last generation that was asked for.
  std::vector<Seed> unswitched_;
  std::vector<Omission> omissions_;
};

}  // namespace orbitau::core
