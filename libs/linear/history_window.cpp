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
  stored_terms_ = sweep.terms();
  runs_.clear();
  size_ = 0;
  for (int i = 0; i < sweep.states(); ++i) {
    if (sweep.memory(i) > 0) {
      const int first =
          std::max(sweep.grid().oldest_needed(piece, sweep.memory(i)), piece - most_pieces);
      runs_.push_back({i, first, piece - first, terms, sweep.offset(first, i)});
      size_ += terms * (piece - first);
    } else if (sweep.kind(i) == StateKind::differential) {
      runs_.push_back({i, piece - 1, 1, 0, sweep.offset(piece - 1, i)});
      ++size_;
    }
  }
}

Vector HistoryWindow::spread(const std::function<double(int, int)>& value) const {
  Vector vector;
  vector.reserve(size_);
  for (const Run& run : runs_) {
    for (int k = run.first_piece; k < run.first_piece + run.pieces; ++k)
      vector.insert(vector.end(), run.numbers_in_piece(), value(k, run.state));
  }
  return vector;
}

void HistoryWindow::load(View vector, Span solution) const {
  with_fixed_size(stored_terms_ - 1, [&, step = piece_size_](auto points) {
    const double* __restrict next = vector.data();
    for (const Run run : runs_) {
      double* __restrict stored = &solution[run.offset];
      if (run.terms == 0) {
        std::fill_n(stored + 1, int{points}, 0.0);
        *stored = *next++;
        continue;
      }
      for (int k = 0; k < run.pieces; ++k, stored += step, next += run.terms) {
        copy_few(next, points, stored);
        stored[points] = run.terms > points ? next[points] : 0.0;
      }
    }
  });
}

void HistoryWindow::extract(View solution, int shift, Span vector) const {
  with_fixed_size(stored_terms_ - 1, [&, step = piece_size_](auto points) {
    double* __restrict next = vector.data();
    for (const Run run : runs_) {
      const double* __restrict stored = &solution[run.offset + shift * step];
      if (run.terms == 0) {
        *next++ = right_end(stored, points + 1);
        continue;
      }
      for (int k = 0; k < run.pieces; ++k, stored += step, next += run.terms) {
        copy_few(stored, points, next);
        if (run.terms > points) next[points] = stored[points];
      }
    }
  });
}

}  // namespace orbitau::core
