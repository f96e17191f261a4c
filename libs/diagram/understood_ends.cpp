#include "diagram/understood_ends.hpp"

#include "continuation/follow.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "families/orbits/orbit_record.hpp"
#include "support/format.hpp"

namespace orbitau::core {
namespace {

/// The extrema of each delay that varies, along a solution. There are none without its profile.
std::vector<Range> varying_delays(System& system, const PointRecord& record) {
  constexpr int samples = 256;
  system.move_to(record.parameters);
  const auto* recorded = std::any_cast<RecordedOrbit>(&record.solution);
  const PeriodicOrbit orbit = recorded != nullptr
                                  ? recorded->solution.orbit
                                  : steady_orbit(system, coordinates_of(system, record), 1);
  Delays& delays = system.all_delays();
  if (delays.varying().empty() || orbit.profile.states() == 0) return {};
  Vector times = Mesh::uniform(samples).points();
  scale(times, orbit.period);
  Vector rows(delays.varying().size() * times.size());
  PeriodicTrajectory trajectory(orbit);
  delays.evaluate(trajectory, times, rows);
  std::vector<Range> ranges(delays.varying().size());
  for (int k = 0; k < count(rows); ++k) ranges[k / count(times)].include(rows[k]);
  return ranges;
}

/// Why nothing lies beyond this end, or "".
std::string natural_end(System& system, const Branch& branch, int end, const Course& course) {
  // Of a range. A parameter that is zero often makes the equations singular, well before it is.
  constexpr double near_zero = 1e-3;
  constexpr double of_start = 0.01;  // so that a wide range makes no stall a natural end
  constexpr double just_beyond = 1e-5;
  const PointRecord& first = branch.points[branch.start];
  const PointRecord& last = branch.end_point(end);
  for (const ParameterRange& axis : course.axes) {
    const double value = last.parameters[axis.parameter];
    const auto [min, max] = axis.within;
    if ((min == 0 || max == 0) &&
        std::abs(value) < std::min(near_zero * (max - min),
                                   of_start * std::abs(first.parameters[axis.parameter])))
      return formatted("it cannot get nearer to the edge {} = 0", axis.name);
    for (const double side : {-just_beyond, just_beyond}) {
      system.move_to(last.parameters, axis.parameter, value + side * (max - min));
      if (std::string violation = system.violation(); !violation.empty())
        return "beyond it, " + violation;
    }
  }
  const std::vector<Range> delays = varying_delays(system, last);
  const std::vector<Range> at_start = varying_delays(system, first);
  for (int k = 0; k < count(delays); ++k) {
    if (delays[k].min <
        near_zero * std::max(delays[k].max, at_start.empty() ? 0.0 : at_start[k].max))
      return "a delay reaches zero";
  }
  return "";
}

/// The last points may lie on the wrong side of such an end, as their finer meshes then show.
void drop_points_past_end(Branch& branch, int end, const Course& course) {
  constexpr double at_end = 1e-4;  // of a range
  const Vector place = branch.end_point(end).parameters;
  const auto is_past = [&](const PointRecord& point) {
    return !point.shortfall.empty() &&
           std::ranges::all_of(course.axes, [&](const ParameterRange& axis) {
             return std::abs(point.parameters[axis.parameter] - place[axis.parameter]) <
                    at_end * axis.within.width();
           });
  };
  int first = 0;
  int last = count(branch.points) - 1;
  for (int k = branch.start + 1; end == 1 && k <= last; ++k)
    last = is_past(branch.points[k]) ? k - 1 : last;
  for (int k = branch.start - 1; end == 0 && k >= first; --k)
    first = is_past(branch.points[k]) ? k + 1 : first;
  branch.keep_points(first, last);
}

bool is_of_equilibria(const Ledger::Entry& entry) {
  return entry.branch.kind == BranchKind{Solutions::equilibria};
}

}  // namespace

void understand_ends(System& system, Branch& branch, const Course& course) {
  for (const int end : {0, 1}) {
    if (branch.ends[end].stop != Stop::stalled || branch.exception) continue;
    const std::string cause = natural_end(system, branch, end, course);
    if (cause.empty()) continue;
    drop_points_past_end(branch, end, course);
    branch.ends[end] = {Stop::range, formatted("the {} ends at {}: {}", course.noun(),
                                               course.place(branch.end_point(end)), cause)};
    word_shortfall(branch, course);
  }
}

std::vector<std::string> end_in_multiple_branch_points(SteadyEquations& equations,
                                                       std::span<Ledger::Entry> entries,
                                                       const Course& course) {
  // The state moves with the square root of the parameter there.
  constexpr double within_a_step = 0.25;
  const ParameterRange& x = course.axes[0];
  const auto is_near = [&](const PointRecord& last, const PointRecord& crossing) {
    const Vector state = coordinates_of(equations.system(), last);
    const Vector gap = equations.difference(state, coordinates_of(equations.system(), crossing));
    for (int i = 0; i < count(gap); ++i) {
      if (std::abs(gap[i]) >= within_a_step * std::hypot(equations.scales().model[i], state[i]))
        return false;
    }
    return std::abs(last.parameters[x.parameter] - crossing.parameters[x.parameter]) <
           10 * BranchProblem::same_place * x.within.width();
  };
  std::vector<std::string> remarks;
  for (const Ledger::Entry& entry : entries) {
    for (const Event& event : entry.branch.events) {
      if (!is_of_equilibria(entry) || !details_of(event).is_multiple) continue;
      if (event.multiplicity > 1) {
        remarks.push_back(
            formatted("{} real roots vanish together at {}, so the equilibria that branch off "
                      "there may be missing",
                      event.multiplicity, course.place(event.point)));
      }
      for (Ledger::Entry& other : entries) {
        Branch& branch = other.branch;
        for (const int end : {0, 1}) {
          if (!is_of_equilibria(other) || branch.ends[end].stop != Stop::stalled ||
              !is_near(branch.end_point(end), event.point))
            continue;
          branch.ends[end] = {Stop::joined, "the branch ends in the multiple branch point at " +
                                                course.place(event.point)};
          word_shortfall(branch, course);
        }
      }
    }
  }
  return remarks;
}

void list_branch_points_once(std::span<Ledger::Entry> entries, const Sameness& sameness) {
  std::vector<PointRecord> listed;
  for (Ledger::Entry& entry : entries) {
    std::vector<Event>& events = entry.branch.events;
    const std::size_t before = listed.size();
    for (auto event = events.begin(); is_of_equilibria(entry) && event != events.end();) {
      const auto is_same = [&](const PointRecord& known) {
        return sameness.same_equilibrium(known, event->point);
      };
      if (!event->is(EventType::branch_point) ||
          std::ranges::none_of(std::span(listed).first(before), is_same)) {
        if (event->is(EventType::branch_point)) listed.push_back(event->point);
        ++event;
        continue;
      }
      entry.branch.points.insert(entry.branch.points.begin() + event->after, event->point);
      event = events.erase(event);
      std::for_each(event, events.end(), [](Event& later) { ++later.after; });
    }
  }
}

}  // namespace orbitau::core
