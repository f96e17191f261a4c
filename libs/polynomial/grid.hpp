#pragma once

#include "polynomial/mesh.hpp"

namespace orbitau::core {

/// The pieces of [-delay, period] in real time: the mesh, preceded by its own copies shifted back
/// by whole periods (section 4 of the paper). There is always one history piece, for y(0).
class Grid {
 public:
  /// Whether the leftmost history piece is cut at -delay or kept whole.
  enum class LeftEnd { cut, whole };

  void lay(const Mesh& mesh, double period, double delay, LeftEnd left_end);

  [[nodiscard]] View boundaries() const { return boundaries_; }
  [[nodiscard]] int history_pieces() const { return history_pieces_; }
  [[nodiscard]] int period_pieces() const { return pieces() - history_pieces_; }
  [[nodiscard]] int pieces() const { return count(boundaries_) - 1; }
  [[nodiscard]] double left(int piece) const { return boundaries_[piece]; }
  [[nodiscard]] double right(int piece) const { return boundaries_[piece + 1]; }
  [[nodiscard]] double length(int piece) const { return right(piece) - left(piece); }
  /// The piece of the mesh that this piece is a copy of.
  [[nodiscard]] int original(int piece) const {
    const int shifted = (piece - history_pieces_) % period_pieces();
    return shifted < 0 ? shifted + period_pieces() : shifted;
  }
  /// Times closer than this differ by rounding alone.
  [[nodiscard]] double slack() const { return slack_; }
  /// The first piece that is needed from `piece` on, by a state with this longest delay.
  [[nodiscard]] int oldest_needed(int piece, double delay) const;

  /// The nodes on each piece of the period. Those at a piece's ends are moved inwards by the slack,
  /// so that a function which jumps there gives its one-sided value.
  void node_times(View nodes, Vector& times) const;

 private:
  Vector boundaries_;
  int history_pieces_ = 0;
  double slack_ = 0;
};

}  // namespace orbitau::core
