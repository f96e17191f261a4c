// The driver, which follows a branch or a curve of any family. It alone catches errors, counts the
// points, applies the stop rules and words a shortfall. Whatever ends a branch, its points are
// kept.
#pragma once

#include <functional>

#include "continuation/family.hpp"

namespace orbitau::core {

/// Called as an arm grows. Returning false interrupts it.
using Observer = std::function<bool(const Branch& arm)>;

/// The whole branch through the family's start, from end to end.
Branch follow(Family& family, const Observer& observer = {});

/// Sets a branch's shortfall from its ends, its points and its events.
void word_shortfall(Branch& branch, const Course& course);

/// One arm of a branch, a step at a time.
class Follower {
 public:
  /// It takes the family's first arm, or else the one opposite to that departure.
  explicit Follower(Family& family, Observer observer = {}, std::optional<Departure> opposite = {});

  /// The first call finds the first point. False once the arm has ended.
  bool step();

  /// From its start outwards. Only its second end is set.
  [[nodiscard]] Branch& arm() { return arm_; }
  /// How it started, or nothing if it could not or the family has no such arm.
  [[nodiscard]] const std::optional<Departure>& departure() const { return departure_; }
  /// Whether the family has said that there is no such arm.
  [[nodiscard]] bool is_absent() const { return is_absent_; }

 private:
  void depart();
  void launch(const Departure& departure);
  void advance();
  /// Returns whether the step's own point still counts.
  bool take(const continuation::TestZero& zero);
  void show_stable_stretch(double from, double to);
  void add_point(PointRecord record);
  void add_event(Event event);
  void apply_stop_rules(bool at_bifurcation);
  void arrive(Arrival arrival);
  void end(Stop stop, std::string_view what);
  void stall(const std::string& obstacle);

  Family& family_;
  const Course& course_;
  Observer observer_;
  std::optional<Departure> opposite_, departure_;
  std::optional<continuation::Continuation> run_;
  Branch arm_;
  /// The arm's points before the engine's first, which a switch starts anew.
  int points_before_ = 0;
  /// The count of work at which the arm has had its share.
  double last_work_;
  bool has_ended_ = false;
  bool is_absent_ = false;
};

}  // namespace orbitau::core
