#pragma once

#include "linear/sweep.hpp"

namespace orbitau::core {

/// The part of a sweep's solution on which the pieces from a given one on depend, as a flat vector.
/// Each state goes back as far as it is read. One that is never delayed gives its last value if it
/// is differential, and nothing otherwise.
class HistoryWindow {
 public:
  /// What the vector holds of one state: the pieces from `first_piece` up to the window's end.
  struct Run {
    int state = 0;
    int first_piece = 0;
    int pieces = 0;
    /// The coefficients of each piece, or 0 for the value at the right end of the only one.
    int terms = 0;
    /// Where the run starts in the sweep's solution.
    Index offset = 0;

    [[nodiscard]] int numbers_in_piece() const { return std::max(terms, 1); }
  };

  /// Keeps all of a piece's coefficients or all but the last (`terms`), and at most `most_pieces`
  /// pieces a state.
  void select(const Sweep& sweep, int piece, int terms, int most_pieces);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }
  /// The vector whose entries are value(piece, state), for the piece and state that each belongs
  /// to.
  [[nodiscard]] Vector spread(const std::function<double(int, int)>& value) const;

  void load(View vector, Span solution) const;
  /// From the pieces that lie `shift` later.
  void extract(View solution, int shift, Span vector) const;

 private:
  std::vector<Run> runs_;
  int size_ = 0;
  Index piece_size_ = 0;
  int stored_terms_ = 0;
};

}  // namespace orbitau::core
