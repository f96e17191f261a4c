// I(t) = integral over lag in [near, far] of K(t, lag) y(t - lag), for piecewise polynomials y and
// many ascending times t. The window is cut at the piece boundaries and wherever the kernel needs
// it, with a Gauss rule on each part.
//
// A separated kernel is K = shape(lag) c(t - lag). If its shape is a power times an exponential,
// only the two end parts have weights of their own, and the whole pieces between them come from
// running sums of their moments. The sums run away from an anchor inside the window, one back and
// one ahead, so nothing is ever subtracted and small values keep their relative accuracy. If its
// shape is a table, the whole pieces come from a MomentTree, and those of a kernel that is not
// separated from a FarField.
#pragma once

#include <array>
#include <map>

#include "polynomial/far_field.hpp"
#include "polynomial/window.hpp"

namespace orbitau::core {

class WindowIntegral {
 public:
  struct Layout {
    View boundaries;
    /// Chebyshev coefficients on each piece.
    int terms = 1;
    int quadrature_points = 1;
    /// For a window that moves within [near, far], and is not separated: its near end at each time,
    /// then its far end.
    View limits{};
  };
  using Pieces = PieceCoefficients;

  void plan(const Window& window, const Layout& layout, View times, const Kernel& kernel);

  /// Call this before the first value, and again when the pieces change or the queries start anew.
  void restart() {
    anchor_ = -1;
    tree_.restart();
    far_field_.restart();
  }
  /// I at times[query], for ascending queries.
  double value(int query, Pieces pieces);

  /// Calls visit(piece, weights) for the pieces that a query reads, from `first_piece` on.
  void for_each_weight(int query, int first_piece,
                       const std::function<void(int, const double*)>& visit) const;

 private:
  /// A shift of moments by a distance, with exp(-decay * distance).
  struct Shift {
    double distance = 0;
    double factor = 1;
  };
  struct Query {
    Index first_part = 0;
    Index first_tree_term = 0;
    /// The whole pieces [first, last) come from the running sums.
    int first = 0;
    int anchor = 0;
    int last = 0;
    Shift from_anchor;
    Shift from_last;
  };
  /// The quadrature nodes of a row of weights cover [from, to] within a piece.
  struct Part {
    int piece = 0;
    double from = 0;
    double to = 0;
    double time = 0;
  };

  static constexpr int numbers_in_part = sizeof(Part) / sizeof(double);

  struct Ends {
    double from = 0;
    double to = 0;
    int oldest = 0;
    int newest = 0;
  };

  /// Of a query's window in time, with their pieces. Those of the query before are the hints.
  [[nodiscard]] Ends ends_of(int query, View times, View limits, const Ends& before) const;
  void plan_far_field(const Layout& layout, View times, const Kernel& kernel);
  void cut_windows(View times, View limits);
  /// Adds the nodes of a Gauss rule on each panel of a part.
  void add_nodes(const Part& part, int fewest_points);
  /// The same for a table, whose values go into the weights.
  void add_table_nodes(const Part& part, int fewest_points);
  void weigh(std::span<const Part> parts, bool moments, int points, const Kernel& kernel,
             Span weights);
  [[nodiscard]] Shift shift_by(double distance) const;
  void shift(double* moments, Shift by) const;
  [[nodiscard]] double top_moment(const double* moments, Shift by) const;
  void advance_sums(const Query& query, Pieces pieces);
  [[nodiscard]] int rank() const { return window_.power + 1; }

  Window window_;
  int terms_ = 1;
  Vector boundaries_;
  std::vector<Query> queries_;
  std::vector<Part> parts_;
  std::vector<Part> whole_pieces_;
  Vector part_weights_;
  /// Moment r of a piece is the integral of (right - u)^r exp(-decay (right - u)) c(u) y(u).
  Vector moment_weights_;
  std::vector<Shift> across_piece_;
  std::vector<Shift> to_anchor_;
  Vector node_times_, node_lags_, node_weights_, node_values_, basis_;

  std::vector<Index> node_ends_;
  int anchor_ = -1;
  int summed_to_ = 0;
  Vector sums_back_;
  Vector sum_ahead_;

  MomentTree tree_;
  FarField far_field_;
  /// Window::product_weights between two cuts of a table, by those cuts and the number of points.
  std::map<std::array<int, 3>, Vector> product_weights_;
};

}  // namespace orbitau::core
