// A quadrature rule for the integral of shape(lag) h(t - lag) at one time after another, as a time
// stepper needs it. Its panels are fixed in the lag, so the shape is in weights that are computed
// once, and only h decides how many there are. The window is halved until no panel holds more than
// a few of the steps on which h was computed, which crowd wherever it changes fast.
#pragma once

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
  };

  /// For a separated window.
  void lay(const Window& window, const Past& past, double time);
  /// Ascending.
  [[nodiscard]] View times() const { return times_; }
  [[nodiscard]] View weights() const { return weights_; }

 private:
  struct Panel {
    double from = 0;
    double to = 0;
    /// The number of the far half, which the near one follows; or zero.
    int halves = 0;
    /// Empty until they are needed.
    Vector weights{};
  };

  /// `steps` are those that end within the panel.
  void cover(int panel, View steps, int halvings);
  void add(Panel& panel);

  Window window_;
  Vector window_panels_;
  std::vector<Panel> panels_;
  Past past_;
  double time_ = 0;
  Vector times_, weights_;
};

}  // namespace orbitau::core
