#include "linear/history_window.hpp"

#include "algebra/pack.hpp"

namespace orbitau::core {
namespace {

template <class Size>
void copy_few(const double* from, Size size, double* to) {
  int n = 0;
  for (; n + lanes <= size; n += lanes) store(to + n, load(from + n));
  for (; n < size; ++n) to[n] = from[n];
}

}  // namespace

void HistoryWindow::select(const Sweep& sweep, int piece, int terms, int most_pieces) {
  piece_size_ = sweep.offset(1);
  terms_ = terms;
  stored_terms_ = sweep.terms();
  blocks_.clear();
  runs_.clear();
  size_ = 0;
  for (int i = 0; i < sweep.states(); ++i) {
    if (sweep.memory(i) > 0) {
      const int first =
          std::max(sweep.grid().oldest_needed(piece, sweep.memory(i)), piece - most_pieces);
      for (int k = first; k < piece; ++k) blocks_.push_back({k, i, terms});
      runs_.push_back({sweep.offset(first, i), piece - first});
      size_ += terms * (piece - first);
    } else if (sweep.kind(i) == StateKind::differential) {
      blocks_.push_back({piece - 1, i, 0});
      runs_.push_back({sweep.offset(piece - 1, i), 0});
      ++size_;
    }
  }
}

void HistoryWindow::load(View vector, Span solution) const {
  with_fixed_size(stored_terms_ - 1, [&, terms = Index{terms_}, step = piece_size_](auto points) {
    const double* __restrict next = vector.data();
    for (const auto [offset, pieces] : runs_) {
      double* __restrict stored = &solution[offset];
      if (pieces == 0) {
        std::fill_n(stored + 1, int{points}, 0.0);
        *stored = *next++;
      }
      for (int k = 0; k < pieces; ++k, stored += step, next += terms) {
        copy_few(next, points, stored);
        stored[points] = terms > points ? next[points] : 0.0;
      }
    }
  });
}

void HistoryWindow::extract(View solution, int shift, Span vector) const {
  with_fixed_size(stored_terms_ - 1, [&, terms = Index{terms_}, step = piece_size_](auto points) {
    double* __restrict next = vector.data();
    for (const auto [offset, pieces] : runs_) {
      const double* __restrict stored = &solution[offset + shift * step];
      if (pieces == 0) *next++ = right_end(stored, points + 1);
      for (int k = 0; k < pieces; ++k, stored += step, next += terms) {
        copy_few(stored, points, next);
        if (terms > points) next[points] = stored[points];
      }
    }
  });
}

}  // namespace orbitau::core
