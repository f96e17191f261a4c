// The causal sweep. On piece k of the period, the collocated linear equation reads
//   U_k = F_k + y_{k-1}(right) + R z_k,    z_k = (the right-hand side at the nodes),
// for the Chebyshev coefficients U_k, a forcing F_k and the scheme's response R. The right-hand
// side reads piece k and earlier ones, so the pieces follow one by one from the history, each by
// one solve, as sparse as the couplings. All states are divided by their scales.
#pragma once

#include <functional>

#include "algebra/block_solver.hpp"
#include "linear/linear_equation.hpp"
#include "polynomial/grid.hpp"

namespace orbitau::core {

class Sweep {
 public:
  Sweep() = default;
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;

  /// Returns false if a coefficient is not finite. Storage is kept from call to call.
  bool assemble(LinearEquation& equation, const Scheme& scheme, const Mesh& mesh,
                Grid::LeftEnd left_end, View scales);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] int states() const { return shape_.states(); }
  [[nodiscard]] int terms() const { return scheme_->terms(); }
  [[nodiscard]] StateKind kind(int state) const { return shape_.kinds[state]; }
  /// The longest delay with which a state is read.
  [[nodiscard]] double memory(int state) const { return memories_[state]; }
  /// A solution holds all pieces of the grid, by piece and then by state.
  [[nodiscard]] Index offset(int piece, int state = 0) const {
    return (Index{piece} * states() + state) * terms();
  }
  /// With room for the last pack.
  [[nodiscard]] Index solution_size() const { return offset(grid_.pieces()) + lanes; }

  /// Fills the grid's pieces [first, last) from the earlier ones, and spoils the next piece. The
  /// forcing, if there is one, covers the pieces of the period and has `lanes` numbers to spare.
  void run(Span solution, int first, int last, const double* forcing = nullptr);
  void run(Span solution, const double* forcing = nullptr) {
    run(solution, grid_.history_pieces(), grid_.pieces(), forcing);
  }

  /// The same equations as a matrix, U_k - y_{k-1}(right) - R z_k, for a direct solver. Rows count
  /// from the period's first piece and columns from the grid's; repeated entries add up.
  void for_each_entry(const std::function<void(Index, Index, double)>& visit) const;

  /// The multiplications and additions in one run, and the bytes that it reads and writes, for an
  /// equation without integrals.
  [[nodiscard]] std::pair<double, double> cost() const;

 private:
  friend class CondensedSweep;

  /// Where the nodes read a state that has this delay.
  struct Stencil {
    double delay = 0;
    /// The number of a varying delay, and its values at the nodes. `delay` is then their least.
    int varying = -1;
    Vector delays;
    /// The offsets of the pieces that are read.
    std::vector<int> sources;
    Buffer weights;
  };

  /// A point term, as the kernel takes it.
  struct Read {
    int state = 0;
    const double* coefficients = nullptr;
    const int* sources = nullptr;
    const double* weights = nullptr;
  };
  struct Reads {
    std::vector<Read> delayed;
    std::vector<Read> undelayed;
    /// The undelayed ones again, for the kernels of one and two states.
    std::array<const double*, 2> by_state{};
  };
  template <class Points, class States>
  class Kernel;

  void check_size(int pieces, Index in_block) const;
  bool sample_coefficients(LinearEquation& equation, View scales);
  void assign_stencils();
  bool sample_delays(LinearEquation& equation);
  void fill_stencil(Stencil& stencil) const;
  template <class Points>
  void subtract_undelayed(double* block, int piece, Points points) const;
  bool subtract_delayed(double* block, int piece) const;
  [[nodiscard]] Couplings couplings_within_pieces() const;
  void factor_blocks();
  void list_reads();
  void write_start(double* polynomial, double start, const double* forcing) const;
  void sum_integrals(const double* solution, int first_node);
  void run_any_size(double* solution, int first, int last, const double* forcing);
  [[nodiscard]] const double* coefficient_row(int term) const {
    return &coefficients_[term * std::ssize(times_)];
  }

  EquationShape shape_;
  Vector memories_;
  const Scheme* scheme_ = nullptr;
  Grid grid_;
  /// The nodes, inset from the ends of their pieces and as they are.
  Vector times_, exact_times_;
  Vector coefficients_;
  std::vector<Stencil> stencils_;
  /// For each point term; -1 where there is no delay.
  std::vector<int> stencil_of_;
  std::vector<WindowIntegral> integrals_;
  /// For each integral, empty unless its limits vary.
  std::vector<Vector> limits_;
  BlockSolver blocks_;
  /// For each piece of the period, whether a delay or an integral reads into it from inside.
  std::vector<char> reads_itself_;
  /// Whether no piece does, and there are no integrals.
  bool is_plain_ = false;
  /// For each equation.
  std::vector<Reads> reads_;
  Vector ends_, undelayed_, right_, slopes_, integral_values_, integral_sums_;
};

}  // namespace orbitau::core
