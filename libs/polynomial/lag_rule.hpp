// A quadrature rule for the integral of shape(lag) h(t - lag) at one time after another, as a time
// stepper needs it. Its panels are fixed in the lag, so the shape is in weights that are computed
// once, and only h decides how many there are. The window is halved until no panel holds more than
// a few of the steps on which h was computed, which crowd wherever it changes fast.
#pragma once

#include <optional>

#include "polynomial/window.hpp"

namespace orbitau::core {

class LagRule {
 public:
  static constexpr int panel_points = 12;

  /// What is known of h.
  struct Past {
    /// The ends of its steps, up to the time from which their lags are counted.
    View steps;
    /// Ascending times at which it is not smooth. A panel that holds one is cut there.
    View kinks;
    /// How often each panel is halved once more.
    int halvings = 0;
    /// While this number stays, so does h up to the last step's end.
    long epoch = 0;
  };

  /// For a separated window.
  void lay(const Window& window, const Past& past, double time);
  /// By the rule that was laid last. h fills in its values at ascending times.
  double integrate(const std::function<void(View, Span)>& h);
  /// How many values that takes.
  [[nodiscard]] int samples() const { return count(times_); }

 private:
  struct Panel {
    double from = 0;
    double to = 0;
    /// The number of the far half, which the near one follows; or zero.
    int halves = 0;
    /// Empty until they are needed.
    Vector weights{};
  };

  /// A stepper comes back to a time in each pass over a step. The rule's part within the step is
  /// then all that is left to do.
  struct Visit {
    double time = 0;
    int halvings = 0;
    double settled_sum = 0;
    Vector times, weights;
  };

  /// `steps` are those that end within the panel.
  void cover(int panel, View steps, int halvings);
  void add(Panel& panel);

  Window window_;
  Vector window_panels_;
  std::vector<Panel> panels_;
  Past past_;
  double time_ = 0;
  Vector times_, weights_, values_;
  std::vector<Visit> visits_;
  /// If the rule in hand is what a visit has left.
  std::optional<double> settled_sum_;
};

}  // namespace orbitau::core
