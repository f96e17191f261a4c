// The discrete monodromy operator of sections 2.3 and 4 of the paper:
//   Z = R+ F V(P Psi, P+ Z),    T Psi = R V(P Psi, P+ Z)_period.
// One sweep solves the first equation. The history Psi is a polynomial of degree M on each piece,
// and R interpolates at that piece's M + 1 Chebyshev extrema.
//   eigTMNpw collocates Z at the M + 1 Chebyshev extrema of each piece.
//   eigTMN   collocates Z at the N = M Chebyshev zeros of the whole period.
#pragma once

#include "floquet/kernel_tails.hpp"
#include "linear/condensed_sweep.hpp"
#include "linear/functional.hpp"
#include "linear/history_window.hpp"
#include "polynomial/piecewise.hpp"

namespace orbitau::core {

enum class Method { piecewise, single };

struct Discretization {
  Method method = Method::piecewise;
  Mesh mesh;
  int degree = 1;
  /// Collocates eigTMNpw at Radau points. Unlike the extrema, they damp a mode that decays within a
  /// tiny share of a piece, which would else stay as a spurious multiplier near 1 or -1.
  bool stiff = false;

  /// As the paper counts them.
  [[nodiscard]] int nodes() const { return mesh.pieces() * degree + 1; }
};

class MonodromyOperator {
 public:
  /// The vectors hold the states over `scales`, whose zeros are filled in by balancing. Throws
  /// NoResult if a coefficient is not finite.
  void assemble(LinearEquation& equation, const Discretization& discretization, View scales);

  [[nodiscard]] int size() const { return history_.size(); }
  [[nodiscard]] const Discretization& discretization() const { return discretization_; }
  [[nodiscard]] const Sweep& sweep() const { return sweep_; }
  [[nodiscard]] const CondensedSweep& condensed() const { return condensed_; }
  [[nodiscard]] const KernelTails& tails() const { return tails_; }
  void apply(View history, Span image);
  /// Replaces a history by the one so many periods later, over 2^e, and returns e. Each period
  /// costs one sweep, however long the history is.
  int advance(Span history, int periods);

  /// The solution over the period that starts from a history, in the states' own units.
  PiecewisePolynomial solution(View history);
  /// Its coefficients over the scales, by piece and then by state. They last until the next call.
  View scaled_solution(View history);
  [[nodiscard]] View scales() const { return scales_; }
  /// The history of the periodic function(t / period).
  Vector history_of(const PiecewisePolynomial& function, double period);
  Vector history_of(const PiecewisePolynomial& function) { return history_of(function, period_); }
  /// For each of so many equations, the vector whose product with a history is the sum of its reads
  /// at t = 0.
  [[nodiscard]] std::vector<Vector> functionals(std::span<const WeightedRead> reads,
                                                int equations) const;

  /// Cuts the period into at most this many segments, whose product is the operator.
  int cut(int segments);
  /// The length of the vector at a segment's start; after the last segment it is size() again.
  [[nodiscard]] int size_before(int segment) const { return window_before(segment).size(); }
  void apply_segment(int segment, View before, Span after);

 private:
  [[nodiscard]] const HistoryWindow& window_before(int segment) const {
    return segment % count(cuts_) == 0 ? history_ : windows_[segment];
  }
  void load(View history, Span solution);
  void weigh(Span history) const;
  void restrict_to_history(Span image);
  /// Leaves the pieces of a swept solution that the next period reads as R leaves them.
  void restrict_in_place(double* solution);

  Discretization discretization_;
  double period_ = 1;
  Vector scales_;
  Sweep sweep_;
  CondensedSweep condensed_;
  HistoryWindow history_;
  KernelTails tails_;
  /// For each number of the history; empty without an infinite delay.
  Vector weights_, unweighted_;
  /// By padded columns, the map to the leftmost history piece from the whole piece a period later.
  Vector leftmost_;
  Vector values_, scratch_, sliding_;
  std::vector<int> cuts_;
  std::vector<HistoryWindow> windows_;
};

}  // namespace orbitau::core
