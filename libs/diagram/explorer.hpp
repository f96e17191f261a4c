// Follows seeds of any kind, and the seeds that their events give in turn, each branch once. What
// is stable or bounds stability comes first, and the rest has a smaller budget.
// The budget counts work and not time, so the result is the same on any number of threads.
#pragma once

#include <numeric>

#include "diagram/diagram.hpp"
#include "diagram/ledger.hpp"

namespace orbitau::core {

class Explorer {
 public:
  /// A diagram grows in this order.
  enum class Stage { equilibria, orbits, curves };

  /// The system is on the line of the first axis along which the branches run. Those of orbits have
  /// a point at each of the marks. An audit follows only what is nearly stable.
  Explorer(System& system, const DiagramOptions& options, const Vector& marks, bool is_audit);

  void add(Seed seed);
  /// Follows the waiting seeds of a stage, and round by round all of that stage that they lead to.
  void explore(Stage stage, int threads);
  /// An audit puts off the branches that fork from its orbits until this is called.
  void take_forks();
  /// The seeds of stable orbits that have not been followed.
  [[nodiscard]] std::vector<const Seed*> open_seeds() const;
  void omit(std::string reason, bool falls_short = false);
  /// The curves from now on have a point at each passage of this value.
  void mark_curves(int axis, double value);
  /// Takes over the seeds of curves that the branches on another line have given.
  void adopt_curve_seeds(Explorer& line, bool is_along_y, bool is_marked);

  [[nodiscard]] bool is_wanted(Stage stage) const;
  [[nodiscard]] int branches(Stage stage);
  [[nodiscard]] SteadyEquations& equations() { return equations_; }
  [[nodiscard]] Ledger& ledger() { return ledger_; }
  [[nodiscard]] double work() const { return std::reduce(work_.begin(), work_.end()); }
  /// Says what has been left out, and gives up the branches.
  Diagram finish();

 private:
  [[nodiscard]] Request request_for(const Seed& seed) const;
  [[nodiscard]] double budget(int account) const;
  [[nodiscard]] bool is_unaffordable(const Seed& seed) const;
  [[nodiscard]] bool is_settled(const Seed& seed) const;
  std::vector<Seed> next_round(Stage stage);
  void keep(const Seed& seed, Branch branch);
  void note_left_out(std::vector<Seed> seeds, std::string_view why, bool falls_short);

  System& system_;
  const DiagramOptions& options_;
  Settings home_;
  bool is_audit_;
  bool defers_forks_;
  /// For each stage.
  std::array<Request, 3> requests_;
  bool is_linear_;
  SteadyEquations equations_;
  Ledger ledger_;
  /// What has been spent of each budget.
  std::array<double, 4> work_{};
  std::vector<Seed> waiting_, deferred_;
  /// All seeds of curves, without their solutions.
  std::vector<Seed> rivals_;
  /// The seeds that are not followed: past the last generation that was asked for, near a
  /// homoclinic orbit, beyond the budget, and beyond the limit on the number of branches.
  std::vector<Seed> unswitched_, near_homoclinic_, unaffordable_, surplus_;
  std::vector<Omission> omissions_;
};

}  // namespace orbitau::core
