// A branch in one parameter or a curve in two, of any kind of solution.
#pragma once

#include <any>
#include <array>
#include <exception>
#include <optional>
#include <string>

#include "algebra/range.hpp"
#include "continuation/event_table.hpp"

namespace orbitau::core {

/// A solution, as a branch keeps it.
struct PointRecord {
  /// The values of all the model's parameters.
  Vector parameters;
  /// The period of an orbit, or of the oscillation at a Hopf point. NaN if there is none.
  double period = not_a_number;
  /// The extrema of each state. An equilibrium's ranges have no width.
  std::vector<Range> ranges{};
  /// The mean slope of each state. It is empty if none advances.
  Vector rates{};
  /// The number of unstable roots or multipliers, without those that are critical here.
  int unstable = 0;
  /// Why this point misses the accuracy that was asked for, or "".
  std::string shortfall{};
  /// The family's own: the solution itself, with its roots or multipliers.
  std::any solution{};
  /// Whether it is surely stable. The points of curves and events are not.
  bool is_stable = false;
};

struct Event {
  AnyEventType type{};
  PointRecord point;
  /// The estimated error of each parameter that varies.
  Vector errors{};
  /// It lies after so many of the branch's points.
  int after = 0;
  /// Whether it is itself the next of those, as the Hopf point of a branch of orbits is.
  bool is_point = false;
  /// "supercritical", "subcritical" or "degenerate" for a Hopf point or a period doubling, or "".
  std::string criticality{};
  /// The number of real roots or of pairs that cross together.
  int multiplicity = 1;
  /// Whether the branch is the side branch of a pitchfork here. At a period doubling its solution
  /// is then the simple orbit taken twice, while `point.period` is that of the simple orbit.
  bool from_side = false;
  /// The family's own: what the branches and curves that start here need to know.
  std::any details{};

  [[nodiscard]] bool is(AnyEventType other) const { return type == other; }
};

struct Ending {
  Stop stop = Stop::stalled;
  std::string reason;
  /// Whether it is at a limit that was meant to end it, which is no shortfall.
  bool was_asked_for = false;

  /// Whether the rest of the branch is missing.
  [[nodiscard]] bool falls_short() const {
    return !was_asked_for &&
           (stop == Stop::stalled || stop == Stop::max_points || stop == Stop::interrupted);
  }
};

enum class Solutions { equilibria, orbits };

struct BranchKind {
  Solutions solutions = Solutions::equilibria;
  /// The bifurcation that a curve follows. A branch has none.
  std::optional<EventType> curve{};

  bool operator==(const BranchKind&) const = default;
};

struct Branch {
  BranchKind kind;
  /// There are none if it could not start. Its ends then say why.
  std::vector<PointRecord> points{};
  std::vector<Event> events{};
  /// At the first point and at the last.
  std::array<Ending, 2> ends{};
  /// The index of the point from which it was followed.
  int start = 0;
  /// The number of the branch on which it was found.
  std::optional<int> parent{};
  /// What fell short of the request, or "".
  std::string shortfall{};
  /// The interrupt or the size limit that ended it, if one did.
  std::exception_ptr exception{};
  /// The work that it has taken, in the units of support/work.hpp.
  double work = 0;

  /// The points and the events' points, in their order.
  [[nodiscard]] std::vector<const PointRecord*> path() const;
  [[nodiscard]] const PointRecord& end_point(int end) const {
    return end == 0 ? points.front() : points.back();
  }
  /// Keeps the points from `first` to `last`, and the events between them.
  void keep_points(int first, int last);
  /// For a caller to whom a part of the branch is of no use.
  void rethrow() const {
    if (exception) std::rethrow_exception(exception);
  }
};

}  // namespace orbitau::core
