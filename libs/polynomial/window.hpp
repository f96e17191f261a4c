// The lags over which an integral reads the past, and the part of its kernel that depends on them.
// A separated kernel is K(t, lag) = shape(lag) c(t - lag). Its shape is
// (lag - near)^power exp(-decay (lag - near)), or else a table.
#pragma once

#include <functional>
#include <memory>

#include "algebra/vectors.hpp"

namespace orbitau::core {

class KernelTable;

struct Window {
  static constexpr int most_power = 12;

  double near = 0;
  double far = 0;
  bool separated = false;
  int power = 0;
  double decay = 0;
  /// resolving_cuts() of the kernel over the lag. Empty for a power times an exponential, and for a
  /// kernel that is as smooth as the solution.
  Vector cuts{};
  /// Its first lag stands for `near`.
  std::shared_ptr<const KernelTable> table{};

  /// Lags from near to far between which the kernel, or a separated one's shape, is resolved.
  [[nodiscard]] Vector panels() const;
  /// The number of whole panels in this length, for a power times an exponential.
  [[nodiscard]] int exponential_panels(double length) const;
  [[nodiscard]] double exponential_panel() const;

  /// 1 for a kernel that is not separated.
  [[nodiscard]] double shape_at(double lag) const;
  /// values *= the shape at the lags, which ascend or descend if it is a table
  void apply_shape(View lags, Span values) const;

  /// Appends a rule for the integral of shape(lag) f(lag) over [from, to], by descending lags. It
  /// has Gauss points on each of the panels, and is exact for an f with so many terms.
  void add_resolved_rule(View panels, double from, double to, int terms, Vector& lags,
                         Vector& weights) const;
  /// The weights of the same integral for f at so many Gauss points of [from, to], by descending
  /// lags: product integration, whose cost does not depend on the shape.
  [[nodiscard]] Vector product_weights(View panels, double from, double to, int points) const;
};

/// values = K(times, lags) pair by pair. For a separated window it is c(times), without the lags.
using Kernel = std::function<void(View times, View lags, Span values)>;

}  // namespace orbitau::core
