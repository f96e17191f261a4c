#include "floquet/field_of_values.hpp"

#include <map>

namespace orbitau::core {

FieldOfValues::FieldOfValues(const FrozenEquation& frozen)
    : cells_(frozen.cells().pieces()),
      delayed_(frozen.shape().states(), 0.0),
      diagonal_(delayed_.size() * cells_, frozen.shift()) {
  const EquationShape& shape = frozen.shape();
  // The mean of a row's and a column's sum bounds either part of z B.
  const auto add_delayed = [this](int i, int j, double size) {
    for (const int state : {i, j}) delayed_[state] += size / 2;
  };
  std::map<std::pair<int, int>, Index> row_of;
  int term = 0;
  for (const auto& [i, j, delay] : shape.point_terms) {
    if (delay > 0) {
      add_delayed(i, j, frozen.largest_coefficient(term));
    } else if (i == j) {
      add_scaled(Span(diagonal_).subspan(i * cells_, cells_), 1, frozen.row(term));
    } else {
      const auto [entry, is_new] = row_of.try_emplace(std::minmax(i, j), std::ssize(skew_));
      if (is_new) {
        pairs_.push_back({i, j});
        skew_.resize(skew_.size() + cells_, 0.0);
        symmetric_.resize(skew_.size(), 0.0);
      }
      add_scaled(Span(skew_).subspan(entry->second, cells_), i < j ? 0.5 : -0.5, frozen.row(term));
      add_scaled(Span(symmetric_).subspan(entry->second, cells_), 0.5, frozen.row(term));
    }
    ++term;
  }
  for (const auto& [equation, integral] : shape.integral_terms) {
    add_delayed(equation, shape.integrals[integral].state,
                frozen.largest_coefficient(term++) * frozen.largest_kernel(integral).mass);
  }
}

Vector FieldOfValues::growth() const {
  Vector discs = diagonal_;
  const double* symmetric = symmetric_.data();
  for (const auto& [first, second] : pairs_) {
    for (Index k = 0; k < cells_; ++k, ++symmetric) {
      for (const Index state : {first, second}) discs[state * cells_ + k] += std::abs(*symmetric);
    }
  }
  for (Index row = cells_; row < std::ssize(discs); row += cells_) {
    for (Index k = 0; k < cells_; ++k) discs[k] = std::max(discs[k], discs[row + k]);
  }
  discs.resize(cells_);
  return discs;
}

double FieldOfValues::extent(double slope) const {
  Vector discs = diagonal_;
  scale(discs, slope);
  Index entry = 0;
  for (const auto& [first, second] : pairs_) {
    for (Index k = 0; k < cells_; ++k, ++entry) {
      const double size = std::sqrt(std::norm(Complex(slope * symmetric_[entry], skew_[entry])));
      for (const Index state : {first, second}) discs[state * cells_ + k] += size;
    }
  }
  double largest = -infinity;
  for (Index i = 0; i < std::ssize(delayed_); ++i) {
    largest = std::max(largest, std::ranges::max(View(discs).subspan(i * cells_, cells_)) +
                                    std::sqrt(1 + slope * slope) * delayed_[i]);
  }
  return largest;
}

// The extent is convex in the slope, so the first rise ends the search.
double FieldOfValues::highest_frequency(double decay) const {
  constexpr double least_slope = 1.0 / 16;
  constexpr int most_doublings = 24;
  double best = extent(0);
  for (int doubling = 0; doubling < most_doublings && best > 0; ++doubling) {
    const double slope = std::ldexp(least_slope, doubling);
    const double bound = extent(slope) + slope * decay;
    if (!(bound < best)) break;
    best = bound;
  }
  return std::max(best, 0.0);
}

}  // namespace orbitau::core
