// Pseudo-arclength continuation: a quadratic predictor, and Newton's method at right angles to the
// tangent. A step counts only if the corrector moves little and the tangent turns little, which is
// what keeps it from turning round or landing on another branch.
#pragma once

#include "bifurcation/station.hpp"
#include "equilibrium/hopf.hpp"
#include "orbit/adaptation.hpp"

namespace orbitau::core {

struct Course {
  int parameter = 0;
  double target = 0;
  /// Of the parameter. Zero takes a twenty-fifth of the way.
  double largest_step = 0;
  /// Of Newton's method.
  double accuracy = 1e-10;
  /// Where the caller will stop, or zero.
  double largest_period = 0;
};

class Follower {
 public:
  /// The system's parameter is at the start's value.
  Follower(System& system, Collocation& collocation, const Course& course);

  /// Heads for the target from a solved orbit. Throws NoResult where the branch has no direction.
  void start_at(const PeriodicOrbit& orbit);
  void start_at(const HopfPoint& hopf, const MeshGoal& goal);
  /// Leaves an orbit along a direction in which another branch meets it.
  void branch_off(Station origin);

  [[nodiscard]] const Station& here() const { return here_; }
  [[nodiscard]] const Metric& metric() const { return metric_; }
  /// Whether here() is the bifurcation point from which the branch starts.
  [[nodiscard]] bool is_leaving() const { return leaving_; }

  /// The next point, on a mesh that meets the goal, with the system's parameter at its value. It
  /// lands on the target and never steps over it. Nothing if the step size has vanished.
  std::optional<Station> propose(const MeshGoal& goal);
  /// Why the last try failed.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }
  void accept(Station next);
  void scale_step(double factor) { step_ *= factor; }

  /// The Hopf point in which the branch is about to end, before the target.
  std::optional<HopfPoint> hopf_ahead();

 private:
  struct Trial {
    std::optional<Station> station;
    /// For the next step, or for the retry.
    double step_factor = 0.4;
  };
  /// The orbit's deviation from its mean, in the metric, and its rate of change.
  struct Amplitude {
    double size = 0;
    double rate = 0;
  };

  bool remesh(const MeshGoal& goal);
  [[nodiscard]] double distance_to(double change) const;
  [[nodiscard]] double largest_change() const;
  std::optional<Station> predict(double step, bool landing);
  bool correct(Station& station, const Freedom* freedom);
  bool repin(Station& station, const MeshGoal& goal);
  Trial attempt(double step, bool landing);
  [[nodiscard]] Amplitude amplitude() const;

  System& system_;
  Collocation& collocation_;
  Course course_;
  double start_value_;
  Metric metric_;
  Station here_;
  double step_ = 0;
  int newton_steps_ = 0;
  int cycles_ = 0;
  bool leaving_ = false;
  std::string obstacle_;
};

/// The mesh for a branch of which only the end matters.
constexpr MeshGoal scouting_goal{.degree = 5, .local_error = 1e-7};

/// Carries an orbit from the parameter's present value to the target, without multipliers. Throws
/// NoResult if the branch does not get there within so many steps.
PeriodicOrbit follow_to_target(System& system, Follower& follower, const Course& course,
                               int most_steps);

}  // namespace orbitau::core
