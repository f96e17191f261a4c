// A linear periodic equation, in which each state is differential or renewal:
//   y_i'(t) or y_i(t) = sum a(t) y_j(t - delay) + sum d(t) integral K(t, lag) y_j(t - lag) dlag.
// A delay, and the limits of an integral, may vary with time.
// Newton's method and the monodromy operator both see a model through this alone.
#pragma once

#include "polynomial/scheme.hpp"
#include "polynomial/window_integral.hpp"

namespace orbitau::core {

struct PointTerm {
  int equation = 0;
  int state = 0;
  double delay = 0;
};

/// An integral of one state, which several equations may use.
struct StateIntegral {
  int state = 0;
  Window window;
};

struct IntegralTerm {
  int equation = 0;
  int integral = 0;
};

struct EquationShape {
  double period = 1;
  std::vector<StateKind> kinds;
  std::vector<PointTerm> point_terms;
  std::vector<StateIntegral> integrals;
  std::vector<IntegralTerm> integral_terms;
  /// For each point term the number of its varying delay, or -1; and the same for each integral's
  /// window. Empty if none varies. The term then has the longest delay, and the window is the hull.
  std::vector<int> varying_delays{}, varying_windows{};
  /// For each point term; empty if none varies.
  Vector shortest_delays{};
  /// Positive if a kernel goes on beyond its window, where it is negligible: the slowest such
  /// decay.
  double tail_rate = 0;

  [[nodiscard]] int states() const { return count(kinds); }
  [[nodiscard]] int terms() const { return count(point_terms) + count(integral_terms); }
  [[nodiscard]] int varying_delay(int term) const {
    return varying_delays.empty() ? -1 : varying_delays[term];
  }
  [[nodiscard]] double shortest_delay(int term) const {
    return varying_delay(term) < 0 ? point_terms[term].delay : shortest_delays[term];
  }
  [[nodiscard]] int varying_window(int integral) const {
    return varying_windows.empty() ? -1 : varying_windows[integral];
  }
  /// For each state, the longest delay with which it is read.
  [[nodiscard]] Vector memories() const;
  [[nodiscard]] double longest_delay() const { return std::ranges::max(memories()); }
};

class LinearEquation;

/// A constant solution, as a symmetry gives one. It is 1 in its pivot, where the others are 0.
struct Rotation {
  int pivot = 0;
  Vector direction;
};

/// What is known of an equation's multipliers at 1, or of its roots at 0.
struct Invariants {
  std::span<const Rotation> rotations{};
  /// Its first `conserved` right-hand sides are constant along each solution.
  LinearEquation* gradients = nullptr;
  int conserved = 0;

  [[nodiscard]] int size() const { return count(rotations) + conserved; }
};

class LinearEquation {
 public:
  LinearEquation() = default;
  LinearEquation(const LinearEquation&) = delete;
  LinearEquation& operator=(const LinearEquation&) = delete;
  virtual ~LinearEquation() = default;

  [[nodiscard]] virtual const EquationShape& shape() const = 0;
  /// One row for each term, over ascending times in the period: the a(t), then the d(t).
  virtual void coefficients(View times, Span rows) = 0;
  /// The kernel of an integral, as Kernel describes it.
  virtual void kernel(int integral, View times, View lags, Span values) = 0;
  /// A varying delay over ascending times. A varying window gives a row for each of its limits.
  /// Throws NoResult where one is negative.
  virtual void delays(int /*varying*/, View /*times*/, Span /*rows*/) {}
  [[nodiscard]] virtual Invariants invariants() const { return {}; }

  Kernel kernel_of(int integral) {
    return [this, integral](View times, View lags, Span values) {
      kernel(integral, times, lags, values);
    };
  }
};

/// The typical size of a term through which one state drives another, or itself.
struct Coupling {
  int to = 0;
  int from = 0;
  double size = 0;
};
std::vector<Coupling> coupling_sizes(LinearEquation& equation);

/// Fills in the scales that are zero, so that the couplings between the scaled states balance.
/// The result follows a change of units.
void complete_scales(LinearEquation& equation, Span scales);

}  // namespace orbitau::core
