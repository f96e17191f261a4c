// Solves the sweep's equations for a periodic solution U, with a few more unknowns e and equations:
//   U = sweep(U's own end as the history; forcing r + sum e_j column_j),
//   row_i . U + corner_i . e = r_i.
// A sweep satisfies all of the first line but the wrap-around, so GMRES works on the history and e
// alone, and needs about as many steps as there are multipliers that matter, on any mesh. A sweep
// amplifies rounding as the orbit amplifies errors, so the true residual is checked, and KLU takes
// over where it is too large.
#pragma once

#include "algebra/gmres.hpp"
#include "algebra/sparse_lu.hpp"
#include "linear/condensed_sweep.hpp"
#include "linear/history_window.hpp"

namespace orbitau::core {

/// The fast path uses sweeps. The general one uses KLU and dense eigenvalues, for comparison.
enum class Path { fast, general };

struct Border {
  Vector column;
  Vector row;
  /// An entry for each border.
  Vector corner;
};

class PeriodicSolver {
 public:
  explicit PeriodicSolver(Path path) : path_(path) {}

  /// `weights` gives each coefficient's weight in the residual's norm. All three are used until the
  /// next call.
  void prepare(Sweep& sweep, std::span<const Border> borders, View weights);

  /// The vectors hold the period's coefficients, then the borders' entries. Returns false if the
  /// matrix is singular.
  bool solve(View right, Span solution, double tolerance);

  struct Counts {
    long krylov_steps = 0;
    long factorizations = 0;
  };
  [[nodiscard]] Counts counts() const { return counts_; }

 private:
  /// Sweeps from the reduced unknowns, and gives what the periodic problem then lacks.
  void sweep_from(View reduced, const double* forcing, Span defect);
  /// A copy that the sweep can read by packs.
  const double* as_forcing(View column);
  bool solve_by_sweeps(View right, Span solution, double tolerance);
  bool factor();
  [[nodiscard]] View period_part() const {
    return View(values_).subspan(sweep_->offset(sweep_->grid().history_pieces()), size_);
  }

  Path path_;
  Sweep* sweep_ = nullptr;
  CondensedSweep condensed_;
  std::span<const Border> borders_;
  View weights_;
  Index size_ = 0;
  HistoryWindow window_;
  Vector window_weights_, window_units_;
  /// The defect that a unit of each extra unknown causes.
  std::vector<Vector> border_defects_;
  Vector values_, forcing_, reduced_, defect_, history_;
  Gmres gmres_;
  SparseLu direct_;
  bool factored_ = false;
  /// After sweeps have failed, this many more matrices go straight to KLU.
  int direct_turns_ = 0;
  Counts counts_;
};

}  // namespace orbitau::core
