// Pseudo-arclength continuation. A step predicts along a parabola, corrects at right angles to it,
// and counts only if the corrector moved little, the tangent turned little, and every event on the
// way could be located. That is what keeps a curve from turning round or landing on another one.
//
//   Continuation run(problem, start, options);
//   while (run.advance()) use(run.events(), run.point());
#pragma once

#include <optional>

#include "continuation/detector.hpp"
#include "continuation/step_control.hpp"

namespace orbitau::core::continuation {

/// What is asked of one parameter.
struct Axis {
  /// The curve ends exactly on these.
  double lower = -infinity;
  double upper = infinity;
  /// It has a point at exactly these values, at every passage.
  Vector marks;
  /// In one step.
  double largest_change = infinity;
};

struct Options {
  /// One for each parameter.
  std::vector<Axis> axes;
  EventAccuracy accuracy;
  double first_step = StepControl::usual_first;
  /// The start is a point at which the corrector is singular, and its tangent is the new curve's.
  /// A test function that is born there should be given as exactly 0, with error 0.
  bool from_bifurcation = false;
};

enum class End { none, edge, closed, stalled };

class Continuation {
 public:
  /// The start is solved, has a tangent of any length that points the way, and has been assessed.
  Continuation(Problem& problem, Point start, Options options);

  /// Takes a step. False if there is none, because the curve has ended.
  bool advance();

  [[nodiscard]] const Point& point() const { return here_; }
  /// Those that the last step found, in their order along the curve.
  [[nodiscard]] const std::vector<TestZero>& events() const { return events_; }
  /// The evaluated point at a place on the last step, from 0 to 1, if it can be found.
  [[nodiscard]] std::optional<Point> point_within(double at) const { return arc_->probe(at); }
  /// Set as soon as point() is the last one.
  [[nodiscard]] End end() const { return end_; }
  /// Why the curve stalled.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }
  Axis& axis(int parameter) { return options_.axes[parameter]; }

 private:
  /// A value of a parameter on which a step is to end.
  struct Landing {
    int parameter = -1;
    double value = 0;
  };
  struct Plan {
    double step = 0;
    Landing landing;
  };
  struct Trial {
    Point point;
    /// From the last point to this one.
    std::optional<Arc> arc;
    StepControl::Outcome outcome;
    bool closes = false;
    /// Whether nothing is wrong with it but that a parameter moves too far.
    bool overshoots = false;
    /// For the next try, if this one fails.
    double retry_factor = StepControl::usual_retreat;
  };

  [[nodiscard]] Vector levels_of(int parameter) const;
  [[nodiscard]] Plan plan() const;
  [[nodiscard]] double distance_to(int parameter, double change) const;
  // Each of these returns whether the step still counts.
  bool take(const Plan& plan, Trial& trial);
  bool stop_at_first_level(Trial& trial);
  bool keeps_to_largest_changes(Trial& trial);
  bool examine(Trial& trial);
  bool fail(std::string obstacle);

  void stop_at_home(Trial& trial);
  void measure(Trial& trial) const;
  /// `tangents` is the sum of those at the step's ends.
  void carry_bend_ahead(Point& point, Vector tangents, const StepControl::Outcome& outcome) const;
  void settle();
  void accept(Trial trial);
  [[nodiscard]] bool is_leaving_box() const;
  [[nodiscard]] bool is_at_bifurcation() const { return options_.from_bifurcation && points_ == 1; }

  Problem& problem_;
  Options options_;
  StepControl control_;
  Detector detector_;
  Point here_;
  std::optional<Arc> arc_;
  /// One that is passed without a point, as where a cusp lies on it.
  Landing singular_mark_;
  /// The start, to which a closed curve returns, and the parameter that moved fastest there.
  std::optional<Point> home_;
  int home_parameter_ = 0;
  std::vector<TestZero> events_;
  int points_ = 1;
  End end_ = End::none;
  std::string obstacle_;
};

/// Corrects a guess at a fixed value of one parameter, and gives it the unit tangent along which
/// that parameter moves in this direction (+1 or -1). Returns why that failed, or "".
std::string make_start(Problem& problem, Point& guess, int parameter, int direction);

/// A function that vanishes at the start shows no change of sign in either direction. So this gives
/// an assessed point close by instead, from which one direction passes the zero.
Point clear_of_events(Problem& problem, Point start, const Options& options);

/// The point, assessed for the other direction.
Point reversed(Problem& problem, Point point);

}  // namespace orbitau::core::continuation
