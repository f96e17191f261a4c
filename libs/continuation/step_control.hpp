// The length of the next step, from how the last one went.
#pragma once

namespace orbitau::core::continuation {

class StepControl {
 public:
  static constexpr double usual_first = 0.03;
  static constexpr double usual_retreat = 0.4;

  struct Outcome {
    double step = 0;
    /// The angle between the tangents at its ends.
    double turn = 0;
    /// How far the corrector moved, over the step.
    double correction = 0;
    int iterations = 0;
    /// See Problem::spectral_change.
    double spectral_change = 0;
    /// Whether it was cut short to end on some value, which says nothing against longer ones.
    bool landed = false;
  };

  explicit StepControl(double first) : step_(first) {}

  [[nodiscard]] double step() const { return step_; }
  /// Whether the corrector has surely stayed on the curve.
  [[nodiscard]] static bool is_safe(const Outcome& outcome);
  void accept(const Outcome& outcome);
  void reject(double step, double factor) { step_ = step * factor; }

  /// So short that a change of sign within it is an event, even if it cannot be located further.
  [[nodiscard]] bool is_tiny() const;
  [[nodiscard]] bool has_vanished() const;

 private:
  double step_;
};

}  // namespace orbitau::core::continuation
