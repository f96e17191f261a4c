#pragma once

#include "linear/sweep.hpp"

namespace orbitau::core {

/// The part of a sweep's solution on which the pieces from a given one on depend, as a flat vector.
/// Each state goes back as far as it is read. One that is never delayed gives its last value if it
/// is differential, and nothing otherwise.
class HistoryWindow {
 public:
  struct Block {
    int piece = 0;
    int state = 0;
    /// How many coefficients the vector holds, or 0 for the value at the piece's right end.
    int terms = 0;
  };

  /// Keeps all of a piece's coefficients or all but the last (`terms`), and at most `most_pieces`
  /// pieces a state.
  void select(const Sweep& sweep, int piece, int terms, int most_pieces);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }

  void load(View vector, Span solution) const;
  /// From the pieces that lie `shift` later.
  void extract(View solution, int shift, Span vector) const;

 private:
  /// The blocks of one state. Without pieces, it is the value at the right end of the first.
  struct Run {
    Index offset = 0;
    int pieces = 0;
  };

  std::vector<Block> blocks_;
  std::vector<Run> runs_;
  int size_ = 0;
  Index piece_size_ = 0;
  int terms_ = 0;
  int stored_terms_ = 0;
};

}  // namespace orbitau::core
