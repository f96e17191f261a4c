#include "polynomial/grid.hpp"

#include "algebra/fixed_size.hpp"
#include "polynomial/chebyshev.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

void Grid::lay(const Mesh& mesh, double period, double delay, LeftEnd left_end) {
  limits::require(delay / period, limits::delay_over_period, "the delay over the period");
  limits::require((1 + delay / period) * mesh.pieces(), limits::stored_numbers / 20,
                  "the number of pieces in the delay and the period");
  slack_ = 32 * epsilon * (period + delay);
  boundaries_.clear();
  for (int back = 1, k = mesh.pieces() - 1;; --k) {
    if (k < 0) {
      k += mesh.pieces();
      ++back;
    }
    boundaries_.push_back((mesh[k] - back) * period);
    if (boundaries_.back() <= -delay + slack_ / 2) break;
  }
  if (left_end == LeftEnd::cut && delay > slack_) boundaries_.back() = -delay;
  std::ranges::reverse(boundaries_);
  history_pieces_ = count(boundaries_);
  for (const double point : mesh.points()) boundaries_.push_back(point * period);
}

int Grid::oldest_needed(int piece, double delay) const {
  return std::min(piece - 1, locate(boundaries_, left(piece) - delay + slack_ / 2, 0));
}

void Grid::node_times(View nodes, Vector& times) const {
  times.resize(period_pieces() * nodes.size());
  with_fixed_size(count(nodes), [&](auto points) {
    double* __restrict time = times.data();
    for (int k = history_pieces_; k < pieces(); ++k, time += points) {
      const double from = left(k);
      const double to = right(k);
      const double inset = std::min(slack_, 1e-3 * (to - from));
      for (int j = 0; j < points; ++j)
        time[j] = std::min(std::max(from_local(nodes[j], from, to), from + inset), to - inset);
    }
  });
}

}  // namespace orbitau::core
