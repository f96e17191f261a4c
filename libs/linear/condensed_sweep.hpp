// A sweep without forcing, for many histories. All that a piece takes in are the states' values at
// its left end, and the sum of each equation's delayed terms at the nodes. So its block solve and
// its response are multiplied out to one small matrix, at the cost of about two sweeps. The matrix
// gives the increments of the end values, so that its rounding does not pile up over the pieces.
#pragma once

#include "linear/sweep.hpp"

namespace orbitau::core {

class CondensedSweep {
 public:
  /// Which states get their polynomials: all, or those with a memory, which alone are read later.
  /// The others get only their value at the end of a run, as a constant on the last piece.
  enum class States { all, delayed };

  /// The sweep has to stay as it is. It serves itself where it has integrals, large blocks or an
  /// unusual number of points, and where condensing would not pay.
  void condense(Sweep& sweep, States filled);

  /// As Sweep::run.
  void run(Span solution, int first, int last);
  void run(Span solution) {
    run(solution, sweep_->grid().history_pieces(), sweep_->grid().pieces());
  }

  [[nodiscard]] bool fills_all() const {
    return !is_condensed_ || std::ranges::count(fills_, 0) == 0;
  }

  /// The multiplications and additions in one run, and the bytes that it reads and writes.
  [[nodiscard]] std::pair<double, double> cost() const;

 private:
  template <class Points, class Count>
  class Kernel;

  template <class Run>
  void with_sizes(Run run) const;
  template <class Points, class Count>
  void multiply_out(Points points, Count states);
  void find_newest_sources();

  Sweep* sweep_ = nullptr;
  bool is_condensed_ = false;
  /// The equations that have delayed terms.
  std::vector<int> driven_;
  std::vector<int> fills_;
  /// By piece, by state and then by input: first the driven equations' nodes, then the left ends.
  /// A column holds the state's coefficients, if it is filled, and then its increment.
  Buffer maps_;
  Index map_size_ = 0;
  /// For each piece of the period, the offset of the last piece that it reads.
  std::vector<int> newest_sources_;
  Vector responses_, delayed_sums_, ends_, next_ends_;
};

}  // namespace orbitau::core
