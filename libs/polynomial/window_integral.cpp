#include "polynomial/window_integral.hpp"

#include <array>

#include "polynomial/chebyshev.hpp"
#include "polynomial/kernel_cuts.hpp"
#include "polynomial/mesh.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

using Moments = std::array<double, Window::most_power + 1>;

WindowIntegral::Shift WindowIntegral::shift_by(double distance) const {
  return {distance, window_.decay == 0 ? 1.0 : std::exp(-window_.decay * distance)};
}

// (x + d)^r by Pascal's triangle.
void WindowIntegral::shift(double* moments, Shift by) const {
  for (int row = 1; row < rank(); ++row) {
    for (int r = rank() - 1; r >= row; --r) moments[r] += by.distance * moments[r - 1];
  }
  for (int r = 0; r < rank(); ++r) moments[r] *= by.factor;
}

double WindowIntegral::top_moment(const double* moments, Shift by) const {
  if (rank() == 1) return by.factor * moments[0];
  Moments shifted{};
  std::copy_n(moments, rank(), shifted.begin());
  shift(shifted.data(), by);
  return shifted[window_.power];
}

WindowIntegral::Ends WindowIntegral::ends_of(int query, View times, View limits,
                                             const Ends& before) const {
  const double from = times[query] - (limits.empty() ? window_.far : limits[times.size() + query]);
  const double to = times[query] - (limits.empty() ? window_.near : limits[query]);
  const int oldest = locate(boundaries_, from, before.oldest);
  return {from, to, oldest, std::max(oldest, locate(boundaries_, to, before.newest))};
}

void WindowIntegral::plan_far_field(const Layout& layout, View times, const Kernel& kernel) {
  std::vector<FarField::Stretch> whole;
  Ends ends;
  for (int q = 0; q < count(times) && !window_.separated && times.size() > 1; ++q) {
    ends = ends_of(q, times, layout.limits, ends);
    whole.push_back({ends.oldest + 1, ends.newest});
  }
  far_field_.plan(times, whole, terms_, [&](std::span<const FarField::Sample> samples, Span rows) {
    parts_.clear();
    for (const auto& [k, time] : samples)
      parts_.push_back({k, boundaries_[k], boundaries_[k + 1], time});
    weigh(parts_, false, layout.quadrature_points, kernel, rows);
  });
}

void WindowIntegral::cut_windows(View times, View limits) {
  // The moments of a piece cost as much as its quadrature for a few times.
  constexpr int fewest_times_for_tree = 8;
  const bool has_tree = window_.table && count(times) >= fewest_times_for_tree;
  const double table_offset = has_tree ? window_.near - window_.table->cuts().front() : 0.0;
  tree_.lay(boundaries_, window_.table.get());
  queries_.assign(times.size() + 1, Query{});
  parts_.clear();
  Ends ends;
  int anchor = -1;
  for (int q = 0; q < count(times); ++q) {
    ends = ends_of(q, times, limits, ends);
    const auto [from, to, oldest, newest] = ends;
    const FarField::Stretch far = far_field_.covered(q);
    Query& query = queries_[q];
    query.first_part = std::ssize(parts_);
    query.first_tree_term = tree_.terms();
    const bool summed = window_.separated && !window_.table && newest > oldest + 1;
    for (int k = oldest; k <= newest;) {
      if (k == far.first && far.size() > 0) k = far.last;
      if (has_tree && k > oldest) {
        const int taken = tree_.add_term(times[q] - table_offset, k, newest);
        k += taken;
        if (taken > 0) continue;
      }
      parts_.push_back({k, k == oldest ? from : boundaries_[k],
                        k == newest ? to : boundaries_[k + 1], times[q]});
      k = summed && k == oldest ? newest : k + 1;
    }
    if (window_.table || !window_.separated) {
      limits::require(static_cast<double>(std::ssize(parts_) * (terms_ + numbers_in_part) +
                                          tree_.terms() * MomentTree::proxies),
                      limits::stored_numbers, "the number of weights of an integral");
    }
    if (!summed) continue;
    query.first = oldest + 1;
    query.last = newest;
    if (anchor < query.first) {
      anchor = query.last;
      for (int k = query.first; k < anchor; ++k) {
        to_anchor_[k] = shift_by(boundaries_[anchor] - boundaries_[k + 1]);
      }
    }
    query.anchor = anchor;
    query.from_anchor = shift_by(to - boundaries_[anchor]);
    query.from_last = shift_by(to - boundaries_[query.last]);
  }
  queries_.back().first_part = std::ssize(parts_);
  queries_.back().first_tree_term = tree_.terms();
}

// The nodes are laid in the lag, which keeps its digits near a singularity at zero.
void WindowIntegral::add_nodes(const Part& part, int fewest_points) {
  const double near = part.time - part.to;
  double far = part.time - part.from;
  const auto add_down_to = [&](double lag, double panel) {
    // The states in an integrand take about as many terms as the caller's rule has points.
    const QuadratureRule& rule = gauss_legendre(
        panel == infinity
            ? fewest_points
            : std::max(fewest_points, points_for_share((far - lag) / panel, fewest_points - 1)));
    for (int j = 0; j < count(rule.nodes) && lag != far; ++j) {
      node_lags_.push_back(from_local(-rule.nodes[j], lag, far));
      node_times_.push_back(window_.separated ? part.time - node_lags_.back() : part.time);
      node_weights_.push_back(0.5 * (far - lag) * rule.weights[j]);
    }
    far = lag;
  };
  if (window_.cuts.empty()) {
    const double panel = window_.exponential_panel();
    for (int k = window_.exponential_panels(part.to - part.from); k > 0; --k)
      add_down_to(near + k * panel, panel);
    return add_down_to(near, panel);
  }
  // Rounding may have moved the part's end out of the window, where the kernel has no value.
  const Vector& cuts = window_.cuts;
  const double first = std::min(far, std::max(near, cuts.front()));
  int k = locate(cuts, far, 0);
  for (; k > 0 && cuts[k] > first; --k) add_down_to(std::min(far, cuts[k]), cuts[k + 1] - cuts[k]);
  add_down_to(first, cuts[k + 1] - cuts[k]);
}

// Many cuts in one part, as near a singularity, are passed by one product rule.
void WindowIntegral::add_table_nodes(const Part& part, int fewest_points) {
  constexpr int fewest_cuts_passed = 3;
  const Vector& cuts = window_.cuts;
  const double near = std::clamp(part.time - part.to, cuts.front(), cuts.back());
  const double far = std::clamp(part.time - part.from, cuts.front(), cuts.back());
  const auto add_resolved = [&](double from, double to) {
    window_.add_resolved_rule(cuts, from, to, fewest_points + 1, node_lags_, node_weights_);
  };
  const int first = static_cast<int>(std::ranges::lower_bound(cuts, near) - cuts.begin());
  const int last = static_cast<int>(std::ranges::upper_bound(cuts, far) - cuts.begin()) - 1;
  if (last - first < fewest_cuts_passed) {
    add_resolved(near, far);
  } else {
    add_resolved(cuts[last], far);
    const int points = 2 * fewest_points;
    Vector& weights = product_weights_[{first, last, points}];
    if (weights.empty()) weights = window_.product_weights(cuts, cuts[first], cuts[last], points);
    for (const double x : gauss_legendre(points).nodes)
      node_lags_.push_back(from_local(-x, cuts[first], cuts[last]));
    node_weights_.insert(node_weights_.end(), weights.begin(), weights.end());
    add_resolved(near, cuts[first]);
  }
  while (node_times_.size() < node_lags_.size())
    node_times_.push_back(part.time - node_lags_[node_times_.size()]);
}

void WindowIntegral::weigh(std::span<const Part> parts, bool moments, int points,
                           const Kernel& kernel, Span weights) {
  constexpr int batch_nodes = 2048;
  const int rows = moments ? rank() : 1;
  basis_.resize(terms_);
  double* row = weights.data();
  while (!parts.empty()) {
    for (Vector* nodes : {&node_times_, &node_lags_, &node_weights_}) nodes->clear();
    node_ends_.clear();
    while (node_ends_.size() < parts.size() && count(node_lags_) < batch_nodes) {
      const Part& part = parts[node_ends_.size()];
      window_.table ? add_table_nodes(part, points) : add_nodes(part, points);
      node_ends_.push_back(std::ssize(node_lags_));
    }
    node_values_.resize(node_lags_.size());
    kernel(node_times_, node_lags_, node_values_);
    if (!moments && !window_.table) window_.apply_shape(node_lags_, node_values_);
    Index node = 0;
    for (int p = 0; p < count(node_ends_); ++p, row += Index{rows} * terms_) {
      const Part& part = parts[p];
      if (terms_ == 1 && !moments) {
        *row = dot(node_weights_.data() + node, node_values_.data() + node, node_ends_[p] - node);
        node = node_ends_[p];
      }
      for (; node < node_ends_[p]; ++node) {
        const double lag = node_lags_[node];
        double weight = node_weights_[node] * node_values_[node];
        if (moments) weight *= shift_by(lag).factor;
        const double x = terms_ == 1 ? 0.0
                                     : to_local(part.time - lag, boundaries_[part.piece],
                                                boundaries_[part.piece + 1]);
        chebyshev_values(x, terms_, basis_.data());
        for (int r = 0; r < rows; ++r, weight *= lag) {
          for (int n = 0; n < terms_; ++n) row[r * terms_ + n] += weight * basis_[n];
        }
      }
    }
    parts = parts.subspan(node_ends_.size());
    poll();
  }
}

void WindowIntegral::plan(const Window& window, const Layout& layout, View times,
                          const Kernel& kernel) {
  if (window.table != window_.table || window.near != window_.near) product_weights_.clear();
  window_ = window;
  terms_ = layout.terms;
  boundaries_.assign(layout.boundaries.begin(), layout.boundaries.end());
  const int pieces = count(boundaries_) - 1;
  plan_far_field(layout, times, kernel);
  to_anchor_.resize(pieces);
  cut_windows(times, layout.limits);
  part_weights_.assign(parts_.size() * terms_, 0.0);
  weigh(parts_, false, layout.quadrature_points, kernel, part_weights_);
  restart();
  tree_.weigh_pieces(terms_, layout.quadrature_points,
                     [&kernel](View at, Span values) { kernel(at, at, values); });
  if (!window.separated || window.table) return;

  whole_pieces_.resize(pieces);
  across_piece_.resize(pieces);
  for (int k = 0; k < pieces; ++k) {
    whole_pieces_[k] = {k, boundaries_[k], boundaries_[k + 1], boundaries_[k + 1]};
    across_piece_[k] = shift_by(boundaries_[k + 1] - boundaries_[k]);
  }
  moment_weights_.assign(Index{pieces} * rank() * terms_, 0.0);
  weigh(whole_pieces_, true, layout.quadrature_points, kernel, moment_weights_);
  sums_back_.resize(Index{pieces + 1} * rank());
  sum_ahead_.resize(rank());
}

void WindowIntegral::advance_sums(const Query& query, Pieces pieces) {
  const auto moment = [&](int piece, int r) {
    return dot(&moment_weights_[(Index{piece} * rank() + r) * terms_],
               pieces.data + piece * pieces.stride, terms_);
  };
  if (anchor_ != query.anchor) {
    anchor_ = summed_to_ = query.anchor;
    std::ranges::fill(sum_ahead_, 0.0);
    std::fill_n(&sums_back_[Index{anchor_} * rank()], rank(), 0.0);
    for (int k = anchor_ - 1; k >= query.first; --k) {
      double* sum = &sums_back_[Index{k} * rank()];
      for (int r = 0; r < rank(); ++r) sum[r] = moment(k, r);
      shift(sum, to_anchor_[k]);
      for (int r = 0; r < rank(); ++r) sum[r] += sum[r + rank()];
    }
  }
  for (; summed_to_ < query.last; ++summed_to_) {
    shift(sum_ahead_.data(), across_piece_[summed_to_]);
    for (int r = 0; r < rank(); ++r) sum_ahead_[r] += moment(summed_to_, r);
  }
}

double WindowIntegral::value(int query, Pieces pieces) {
  const Query& asked = queries_[query];
  double sum = 0;
  for (Index p = asked.first_part; p < queries_[query + 1].first_part; ++p) {
    sum += dot(&part_weights_[p * terms_], pieces.data + parts_[p].piece * pieces.stride, terms_);
  }
  if (window_.table)
    return sum + tree_.sum(asked.first_tree_term, queries_[query + 1].first_tree_term, pieces);
  if (!window_.separated) return sum + far_field_.sum(query, pieces);
  if (asked.first == asked.last) return sum;
  advance_sums(asked, pieces);
  return sum + top_moment(&sums_back_[Index{asked.first} * rank()], asked.from_anchor) +
         top_moment(sum_ahead_.data(), asked.from_last);
}

void WindowIntegral::for_each_weight(int query, int first_piece,
                                     const std::function<void(int, const double*)>& visit) const {
  const Query& asked = queries_[query];
  for (Index p = asked.first_part; p < queries_[query + 1].first_part; ++p) {
    if (parts_[p].piece >= first_piece) visit(parts_[p].piece, &part_weights_[p * terms_]);
  }
  for (Index term = asked.first_tree_term; term < queries_[query + 1].first_tree_term; ++term)
    tree_.for_each_weight(term, first_piece, visit);
  far_field_.for_each_weight(query, first_piece, visit);
  for (int k = std::max(asked.first, first_piece); k < asked.last; ++k) {
    const Shift by =
        shift_by(asked.from_last.distance + boundaries_[asked.last] - boundaries_[k + 1]);
    Vector weights(terms_);
    for (int n = 0; n < terms_; ++n) {
      Moments moments{};
      for (int r = 0; r < rank(); ++r) {
        moments[r] = moment_weights_[(Index{k} * rank() + r) * terms_ + n];
      }
      weights[n] = top_moment(moments.data(), by);
    }
    visit(k, weights.data());
  }
}

}  // namespace orbitau::core
