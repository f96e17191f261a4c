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
  [[nodiscard]] Index offset(int piece, int state) const {
    return (Index{piece} * states_ + state) * stored_terms_;
  }

  std::vector<Block> blocks_;
  int size_ = 0;
  int states_ = 0;
  int stored_terms_ = 0;
};

}  // namespace orbitau::core
