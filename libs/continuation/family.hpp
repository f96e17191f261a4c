// One kind of branch or curve, as the driver in follow.hpp sees it. A family holds the engine's
// problem, and says what its points and zeros mean. It catches no errors and counts no points.
#pragma once

#include "continuation/branch.hpp"
#include "continuation/continuation.hpp"

namespace orbitau::core {

/// What is asked of a parameter that varies.
struct ParameterRange {
  /// Its index and its name in the model.
  int parameter = 0;
  std::string name{};
  /// The branch ends exactly on the edges of this range.
  Range within{-infinity, infinity};
  /// It has a point at exactly these values, at every passage.
  Vector at{};
  /// The edge that the branch is meant to reach, if there is one.
  std::optional<double> target{};
  /// The largest change in one step. Zero leaves it to the method.
  double max_step = 0;

  /// Whether a branch that passes this value has a point there.
  [[nodiscard]] bool is_level(double value) const {
    return value == within.min || value == within.max || std::ranges::count(at, value) > 0;
  }
};

/// The limits on each branch and curve. Zeros leave the first two to the method.
struct Limits {
  double max_period = 0;
  int max_points = 0;
  /// How many times in a row a branch that forks from another is taken.
  int switches = 0;
  /// Without it, only the events, the ends and the marked points keep their orbits' profiles.
  bool keep_orbits = false;
  /// Without it, an equilibrium has only the roots that tell its stability.
  bool lists_roots = true;
  /// The work that each arm may take, in the units of support/work.hpp.
  double work = infinity;
  /// An arm ends where more roots or multipliers than this are unstable.
  int most_unstable = std::numeric_limits<int>::max();
};

/// Where a branch may go, and how far.
struct Course {
  /// One for a branch, and two for a curve.
  std::vector<ParameterRange> axes;
  Limits limits{};
  continuation::EventAccuracy accuracy{};

  /// "tau = 1.3, n = 10"
  [[nodiscard]] std::string place(const PointRecord& record) const;
  [[nodiscard]] const char* noun() const { return axes.size() == 1 ? "branch" : "curve"; }
};

/// The first point of one arm of a branch.
struct Departure {
  /// It is assessed, and its tangent points the way.
  continuation::Point point;
  PointRecord record;
  /// See continuation::Options.
  bool from_bifurcation = false;
  double first_step = continuation::StepControl::usual_first;
  /// The bifurcation that this point is, if the branch lists it.
  std::optional<Event> event{};
};

/// An end that a family has recognized.
struct Arrival {
  Ending ending;
  /// The last point, if the engine has not given it, and the bifurcation that it is.
  std::optional<PointRecord> point{};
  std::optional<Event> event{};
};

/// What a zero of a test function stands for.
struct Findings {
  std::vector<Event> events{};
  std::optional<Arrival> arrival{};
  /// Whether the branch goes on along the one that forks from the last event.
  bool switches = false;
};

class Family {
 public:
  using Point = continuation::Point;

  Family(BranchKind kind, Course course) : course_(std::move(course)), kind_(kind) {}
  Family(const Family&) = delete;
  Family& operator=(const Family&) = delete;
  virtual ~Family() = default;

  [[nodiscard]] BranchKind kind() const { return kind_; }
  [[nodiscard]] const Course& course() const { return course_; }
  /// The engine's options for an arm that starts now.
  continuation::Options options();
  /// The largest change of a parameter in the next step.
  double largest_change(int axis);

  /// The problem of the arm that departed last.
  virtual continuation::Problem& problem() = 0;
  /// The first arm. Throws NoResult if there is no first point.
  virtual Departure depart() = 0;
  /// The second arm, if there is one. By default it leaves the same point the other way.
  virtual std::optional<Departure> depart_backwards(Departure first);
  /// The departure from an event whose findings have asked for a switch. Its record is not used.
  virtual Departure switch_at(const Event& event);

  /// What is kept of an assessed point.
  virtual PointRecord record(const Point& point) = 0;
  /// Frees the bulk of a record that is not to be kept whole.
  virtual void lighten(PointRecord& /*record*/) {}
  virtual Findings classify(const continuation::TestZero& /*zero*/) { return {}; }

  /// The family's stop rules, at the last point of the arm so far.
  virtual std::optional<Arrival> ending_at(const Point& /*point*/, const Branch& /*arm*/) {
    return std::nullopt;
  }
  /// The end, if any, that accounts for a stall or for an inaccurate point after this one.
  virtual std::optional<Ending> explain_failure(const PointRecord& /*last*/) {
    return std::nullopt;
  }

 protected:
  /// The largest change of a parameter in one step, unless the user sets one.
  virtual double usual_change(int /*axis*/) { return infinity; }
  /// Leaves a solved point that has a unit tangent, or a point beside it if that is an event.
  Departure depart_from(Point start);
  /// "the branch " + what + " at r = 2.3"
  [[nodiscard]] Ending ending(Stop stop, std::string_view what, const PointRecord& where) const;

  Course& amended_course() { return course_; }

 private:
  Course course_;
  BranchKind kind_;
};

}  // namespace orbitau::core
