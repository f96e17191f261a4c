#include "analysis/refinement.hpp"

namespace orbitau::core {
namespace {

/// A goal as a multiple of the tolerance: at first, and at most when it has relaxed. Whatever the
/// tolerance, it lies between rounding and the level at which errors stop following their order.
struct GoalRange {
  double first_share, loosest_share, tightest, loosest;

  [[nodiscard]] double first(double tolerance) const {
    constexpr double room_to_tighten = 100;
    return std::clamp(first_share * tolerance, room_to_tighten * tightest, loosest);
  }
  [[nodiscard]] double relaxed(double goal, double tolerance) const {
    return std::min({2 * goal, loosest_share * tolerance, loosest});
  }
  /// Aims well below the tolerance, so that one round suffices, but trusts no order very far.
  [[nodiscard]] double tightened(double goal, double excess) const {
    constexpr double aim = 0.2;
    constexpr double strongest_cut = 1e-3;
    constexpr double weakest_cut = 0.3;
    return std::max(tightest, goal * std::clamp(aim / excess, strongest_cut, weakest_cut));
  }
};
/// The orbit's local errors add up over its pieces. A tail overrates its multiplier's error.
constexpr GoalRange orbit_range{0.05, 10, 1e-17, 1e-5};
constexpr GoalRange tail_range{0.5, 100, 1e-16, 1e-4};

}  // namespace

RefinementPolicy::RefinementPolicy(const Accuracy& accuracy)
    : tolerance_(accuracy.tolerance),
      goals_{{.degree = accuracy.chosen_degree(),
              .intervals = accuracy.intervals,
              .local_error = orbit_range.first(tolerance_)},
             tail_range.first(tolerance_)} {}

void RefinementPolicy::double_the_mesh() {
  goals_.orbit.intervals *= 2;
  operator_pieces_ = {};
}

void RefinementPolicy::raise_parts(const Mesh& orbit_mesh, std::vector<int>& parts) const {
  constexpr double overlooked = 0.1;  // of a piece, so that a shifted mesh does not add one
  parts.resize(orbit_mesh.pieces(), goals_.fewest_parts);
  for (int k = 0; k < orbit_mesh.pieces() && !operator_pieces_.empty(); ++k) {
    const double wanted =
        std::ceil(operator_pieces_.between(orbit_mesh[k], orbit_mesh[k + 1]) - overlooked);
    parts[k] = std::max(parts[k], static_cast<int>(std::min<double>(wanted, most_pieces)));
  }
}

// A tail shrinks with the power degree + 1 of its piece's length.
bool RefinementPolicy::wants_other_pieces(const Mesh& mesh, int degree, Vector tails) {
  /// Tails far from the goal say little about the length that would meet it.
  constexpr double fastest_fall = 0.5;
  constexpr double fastest_growth = 8;
  /// A smaller lack of pieces is left to the estimate.
  constexpr double worth_a_pass = 1.25;
  for (double& parts : tails)
    parts =
        std::clamp(std::pow(parts / goals_.tail, 1.0 / (degree + 1)), fastest_fall, fastest_growth);
  operator_pieces_ = Density(mesh, tails);
  return std::ranges::max(tails) >= worth_a_pass && operator_pieces_.total() <= 2 * most_pieces;
}

void RefinementPolicy::begin() {
  at_start_ = goals_;
  rounds_ = idle_rounds_ = 0;
  best_ = infinity;
}

// Rounding errors from this size on may come from the spread of the moduli, which the periodic QR
// iteration cures.
bool RefinementPolicy::is_graded_rounding(const Excess& excess) const {
  constexpr double plain_rounding = 1e-12;
  return excess.rounding * tolerance_ >= plain_rounding;
}

bool RefinementPolicy::wants_more(const Round& round) {
  constexpr int most_rounds = 14;
  constexpr double real_gain = 0.6;
  /// A larger error says nothing about convergence, so it gets twice the patience.
  constexpr double converging_error = 1e-3;
  /// Rounding rules where it alone is twice the tolerance, and a tenth of the whole error.
  constexpr double hopeless_rounding = 2;
  constexpr double ruling_share = 0.1;
  const Excess& excess = round.excess;
  idle_rounds_ = rounds_++ == 0 || excess.total < real_gain * best_ ? 0 : idle_rounds_ + 1;
  best_ = std::min(best_, excess.total);
  // After an orbit that fell short, its neighbour is given up as soon as refining stops paying.
  const int patience = (fell_short_ ? 1 : 3) * (best_ * tolerance_ > converging_error ? 2 : 1);
  const bool at_rounding =
      excess.rounding > std::max(hopeless_rounding, ruling_share * excess.total) &&
      (periodic_qr_ || !is_graded_rounding(excess));
  return excess.total > 1 && !at_rounding && idle_rounds_ < patience && rounds_ < most_rounds;
}

std::optional<MeshGoal> RefinementPolicy::tighten(const Round& round, double of_operator,
                                                  bool orbit_is_final) {
  /// From this excess on, a source of error leaves the others too little of the tolerance.
  constexpr double crowding_excess = 0.4;
  /// If the operator explains less of the error, the orbit has the rest.
  constexpr double explained_share = 0.7;
  /// The orbit's mesh grows by at least the first factor, or the second after an idle round. Near
  /// rounding its error profile is noise, and would ask for any number of intervals.
  constexpr double least_growth = 1.2;
  constexpr double idle_growth = 1.6;
  constexpr int fastest_growth = 3;
  const bool idle = idle_rounds_ > 0;
  if (round.excess.rounding > crowding_excess && is_graded_rounding(round.excess))
    periodic_qr_ = true;
  if (of_operator > crowding_excess || orbit_is_final) {
    if (round.worst_tail > 0)
      goals_.tail = tail_range.tightened(std::min(goals_.tail, round.worst_tail), of_operator);
    if (idle || round.worst_tail == 0)
      goals_.fewest_parts = std::max(2 * goals_.fewest_parts, round.fewest_parts + 1);
  }
  const bool of_orbit =
      round.excess.period > 1 || of_operator < explained_share * round.excess.total || idle;
  if (!of_orbit || orbit_is_final) return std::nullopt;
  goals_.orbit.local_error = orbit_range.tightened(goals_.orbit.local_error, round.excess.total);
  MeshGoal goal = goals_.orbit;
  goal.most_intervals = std::min(goal.most_intervals, fastest_growth * round.intervals);
  goal.fewest_intervals =
      static_cast<int>((idle ? idle_growth : least_growth) * round.intervals) + 1;
  return goal;
}

void RefinementPolicy::conclude(double excess) {
  /// Below this, even goals twice as loose would leave a wide margin.
  constexpr double roomy_excess = 0.03;
  /// From this on, the next orbit may well miss the tolerance. Slightly tighter goals cost far less
  /// than a second round. Where a few such steps do not help, the error has another cause.
  constexpr double close_excess = 0.4;
  constexpr double orbit_step = 0.5;
  constexpr double tail_step = 0.6;
  constexpr int most_close_calls = 3;
  fell_short_ = excess > 1;
  close_calls_ = excess > close_excess ? close_calls_ + 1 : 0;
  if (fell_short_) {
    goals_ = at_start_;
    operator_pieces_ = {};
  } else if (close_calls_ > 0 && close_calls_ <= most_close_calls) {
    goals_.orbit.local_error =
        std::max(orbit_range.tightest, orbit_step * goals_.orbit.local_error);
    goals_.tail = std::max(tail_range.tightest, tail_step * goals_.tail);
  } else if (excess < roomy_excess) {
    goals_.orbit.local_error = orbit_range.relaxed(goals_.orbit.local_error, tolerance_);
    goals_.tail = tail_range.relaxed(goals_.tail, tolerance_);
    goals_.fewest_parts = std::max(1, goals_.fewest_parts * 3 / 4);
  }
}

}  // namespace orbitau::core
