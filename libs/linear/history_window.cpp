#include "linear/history_window.hpp"

#include "algebra/fixed_size.hpp"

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
  with_fixed_size(stored_terms_ - 1, [&](auto points) {
    const double* __restrict next = vector.data();
    for (const Block& block : blocks_) {
      double* __restrict stored = &solution[offset(block.piece, block.state)];
      for (int n = 0; n < points; ++n) stored[n] = block.terms > 0 ? next[n] : 0.0;
      stored[points] = block.terms > points ? next[points] : 0.0;
      if (block.terms == 0) stored[0] = next[0];
      next += std::max(block.terms, 1);
    }
  });
}

void HistoryWindow::extract(View solution, int shift, Span vector) const {
  with_fixed_size(stored_terms_ - 1, [&](auto points) {
    double* __restrict next = vector.data();
    for (const Block& block : blocks_) {
      const double* __restrict stored = &solution[offset(block.piece + shift, block.state)];
      if (block.terms == 0) {
        *next++ = right_end(stored, points + 1);
        continue;
      }
      for (int n = 0; n < points; ++n) next[n] = stored[n];
      if (block.terms > points) next[points] = stored[points];
      next += block.terms;
    }
  });
}

}  // namespace orbitau::core
