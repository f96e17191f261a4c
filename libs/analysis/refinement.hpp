// What decides the next meshes on the way to a tolerance. It sees numbers alone, and solves
// nothing. Two goals steer it: the local error of the orbit's pieces, and the last Chebyshev
// coefficients (the tail) that an eigenfunction may have on a piece of the operator. Both are
// carried from one orbit to the next. They tighten ahead of need, and relax again where the
// estimates leave room.
#pragma once

#include "analysis/accuracy.hpp"
#include "orbit/adaptation.hpp"

namespace orbitau::core {

class RefinementPolicy {
 public:
  static constexpr int most_pieces = 20'000;

  /// What one solution with its estimates has shown.
  struct Round {
    Excess excess;
    int intervals = 0;
    /// The fewest pieces that the operator has in an interval of the orbit, and their worst tail.
    int fewest_parts = 1;
    double worst_tail = 0;
  };

  explicit RefinementPolicy(const Accuracy& accuracy);

  [[nodiscard]] const MeshGoal& orbit_goal() const { return goals_.orbit; }
  [[nodiscard]] bool wants_periodic_qr() const { return periodic_qr_; }
  void double_the_mesh();

  /// Raises the number of the operator's pieces in each interval of the orbit's mesh.
  void raise_parts(const Mesh& orbit_mesh, std::vector<int>& parts) const;
  /// Returns whether the tails on the operator's mesh call for another one.
  bool wants_other_pieces(const Mesh& mesh, int degree, Vector tails);

  /// For each orbit: begin(), then wants_more() and tighten() for each round, then conclude().
  void begin();
  bool wants_more(const Round& round);
  /// `of_operator` is the excess that the operator has around the same orbit. Returns the goal for
  /// the orbit, if its mesh has to change.
  std::optional<MeshGoal> tighten(const Round& round, double of_operator, bool orbit_is_final);
  void conclude(double excess);

 private:
  struct Goals {
    MeshGoal orbit;
    double tail = 0;
    int fewest_parts = 1;
  };

  [[nodiscard]] bool is_graded_rounding(const Excess& excess) const;

  double tolerance_;
  Goals goals_;
  Density operator_pieces_;
  bool periodic_qr_ = false;
  bool fell_short_ = false;
  /// The last orbits in a row whose errors came close to the tolerance.
  int close_calls_ = 0;

  // The orbit in hand.
  Goals at_start_;
  int rounds_ = 0;
  /// The last rounds that brought no real gain.
  int idle_rounds_ = 0;
  double best_ = infinity;
};

}  // namespace orbitau::core
