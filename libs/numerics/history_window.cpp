#include "numerics/history_window.hpp"

namespace orbitau::core {

void HistoryWindow::select(const Sweep& sweep, int piece, int terms, int most_pieces) {
  states_ = sweep.states();
  stored_terms_ = sweep.terms();
  blocks_.clear();
  size_ = 0;
  for (int i = 0; i < states_; ++i) {
    if (sweep.memory(i) > 0) {
      const int oldest = sweep.grid().oldest_needed(piece, sweep.memory(i));
      for (int k = std::max(oldest, piece - most_pieces); k < piece; ++k) {
        blocks_.push_back({k, i, terms});
        size_ += terms;
      }
    } else if (sweep.kind(i) == StateKind::differential) {
      blocks_.push_back({piece - 1, i, 0});
      ++size_;
    }
  }
}

void HistoryWindow::load(View vector, Span solution) const {
  const double* next = vector.data();
  for (const Block& block : blocks_) {
    double* stored = &solution[offset(block.piece, block.state)];
    const int given = std::max(block.terms, 1);
    for (int n = 0; n < stored_terms_; ++n) stored[n] = n < given ? next[n] : 0.0;
    next += given;
  }
}

void HistoryWindow::extract(View solution, int shift, Span vector) const {
  double* next = vector.data();
  for (const Block& block : blocks_) {
    const double* stored = &solution[offset(block.piece + shift, block.state)];
    if (block.terms == 0) *next++ = right_end(stored, stored_terms_);
    for (int n = 0; n < block.terms; ++n) *next++ = stored[n];
  }
}

}  // namespace orbitau::core
