#include "continuation/trace.hpp"

#include "support/cancellation.hpp"
#include "support/errors.hpp"

namespace orbitau::core::continuation {
namespace {

bool is_on_event(const Point& point) {
  const auto vanishes = [](const Test& test) { return std::abs(test.value) <= test.error; };
  return std::ranges::any_of(point.tests, vanishes) || std::ranges::any_of(point.growth, vanishes);
}

Ending ending_of(const Continuation& run, const std::string& place) {
  if (run.end() == End::closed) return {Stop::closed, "it closed on itself"};
  if (run.end() == End::edge) return {Stop::range, "it left the range at " + place};
  return {Stop::stalled, formatted("it stalled at {}: {}", place, run.obstacle())};
}

/// Appends to a trace that holds its start.
Ending extend(Problem& problem, Trace& trace, const Options& options, const TraceRules& rules) {
  problem.accept(trace.points[0]);
  Continuation run(problem, trace.points[0], options);
  while (run.advance()) {
    for (const Event& event : run.events()) {
      trace.events.push_back(event);
      if (std::optional<Ending> end = rules.at_event ? rules.at_event(event) : std::nullopt) {
        trace.points.resize(event.after);
        trace.points.push_back(event.point);
        return *end;
      }
    }
    trace.points.push_back(run.point());
    if (std::optional<Ending> end = rules.at_point ? rules.at_point(run.point()) : std::nullopt)
      return *end;
    if (run.end() == End::none && count(trace.points) >= rules.most_points) {
      return {Stop::max_points,
              formatted("it has {} points at {}", rules.most_points, rules.place(run.point()))};
    }
  }
  return ending_of(run, rules.place(run.point()));
}

Trace one_way(Problem& problem, const Point& start, bool backwards, const Options& options,
              const TraceRules& rules) {
  Trace trace{{start}, {}, {}};
  try {
    if (backwards && options.from_bifurcation) {
      scale(trace.points[0].tangent, -1);
    } else if (backwards) {
      problem.accept(start);
      trace.points[0] = reversed(problem, start);
    }
    trace.ends[1] = extend(problem, trace, options, rules);
  } catch (const Interrupted&) {
    trace.ends[1] = {Stop::interrupted, "interrupted at " + rules.place(trace.points.back())};
  } catch (const NoResult& failure) {
    trace.ends[1] = {Stop::stalled, formatted("it stalled at {}: {}",
                                              rules.place(trace.points.back()), failure.what())};
  }
  return trace;
}

}  // namespace

Point reversed(Problem& problem, Point point) {
  scale(point.tangent, -1);
  problem.assess(point);
  return point;
}

Point clear_of_events(Problem& problem, Point start, const Options& options) {
  // Short against the first step, and long against any test function's error.
  constexpr double aside = 0.1 * StepControl::usual_first;
  problem.accept(start);
  problem.assess(start);
  if (!is_on_event(start)) return start;
  Options nearby = options;
  nearby.first_step = aside;
  for (Axis& axis : nearby.axes) axis.marks.clear();
  if (Continuation run(problem, start, nearby); run.advance()) return run.point();
  if (Continuation run(problem, reversed(problem, start), nearby); run.advance())
    return reversed(problem, run.point());
  return start;
}

Trace trace_both_ways(Problem& problem, Point start, const Options& options,
                      const TraceRules& rules) {
  if (!options.from_bifurcation) start = clear_of_events(problem, std::move(start), options);
  Trace ahead = one_way(problem, start, false, options, rules);
  ahead.ends[0] = ahead.ends[1];
  if (ahead.ends[1].stop == Stop::closed || ahead.ends[1].stop == Stop::interrupted) return ahead;
  Trace whole = one_way(problem, start, true, options, rules);
  const int behind = count(whole.points);
  std::ranges::reverse(whole.points);
  std::ranges::reverse(whole.events);
  for (Event& event : whole.events) event.after = behind - event.after;
  whole.points.pop_back();
  std::ranges::move(ahead.points, std::back_inserter(whole.points));
  for (Event& event : ahead.events) {
    event.after += behind - 1;
    whole.events.push_back(std::move(event));
  }
  whole.ends = {whole.ends[1], ahead.ends[1]};
  return whole;
}

}  // namespace orbitau::core::continuation
