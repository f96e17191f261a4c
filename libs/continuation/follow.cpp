#include "continuation/follow.hpp"

#include "continuation/location.hpp"
#include "support/cancellation.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

int most_points(const Limits& limits) {
  constexpr int usual = 2000;  // many times what the longest sound branches take
  return limits.max_points > 0 ? limits.max_points : usual;
}

Ending at_most_points(const Course& course, const PointRecord& last) {
  return {Stop::max_points,
          formatted("stopped at {}, at the most points allowed ({}; see --max-points)",
                    course.place(last), most_points(course.limits)),
          course.limits.max_points > 0};
}

/// Whether the last points come ever closer to an edge, which they cannot be told from any more.
bool creeps_to_edge(const Branch& arm, const Course& course) {
  constexpr int telling_points = 3;
  const double indistinct = count(course.axes) == 1 ? 1e-6 : 2e-4;  // a curve's points are dear
  if (count(arm.points) <= telling_points) return false;
  return std::ranges::any_of(course.axes, [&](const ParameterRange& axis) {
    double allowed = indistinct * axis.within.width();
    for (const PointRecord& point : std::span(arm.points).last(telling_points)) {
      const double value = point.parameters[axis.parameter];
      const double distance = std::min(value - axis.within.min, axis.within.max - value);
      if (!(distance < std::exchange(allowed, distance))) return false;
    }
    return true;
  });
}

/// The end of a branch with one arm, at which it starts.
Ending birth_of(const Departure& departure, const Course& course) {
  const bool at_hopf = departure.event && departure.event->is(EventType::hopf);
  return {at_hopf ? Stop::hopf : Stop::joined,
          formatted("the {} starts from {}{}", course.noun(), at_hopf ? "the Hopf point at " : "",
                    course.place(departure.record))};
}

/// Puts the second arm, backwards, in front of the first. They share their first point.
void prepend(Branch behind, Branch& branch) {
  branch.ends[0] = std::move(behind.ends[1]);
  if (!branch.exception) branch.exception = behind.exception;
  if (behind.points.empty()) return;
  branch.start = count(behind.points) - 1;
  for (Event& event : branch.events) event.after += branch.start;
  for (Event& event : behind.events)
    event.after = count(behind.points) - event.after - (event.is_point ? 1 : 0);
  branch.points.insert(branch.points.begin(), std::make_move_iterator(behind.points.rbegin()),
                       std::make_move_iterator(behind.points.rend() - 1));
  branch.events.insert(branch.events.begin(), std::make_move_iterator(behind.events.rbegin()),
                       std::make_move_iterator(behind.events.rend()));
}

/// The limit holds for both arms together. They keep what they would have if they had taken turns.
void keep_to_most_points(Branch& branch, const Course& course) {
  const int room = most_points(course.limits) - 1;
  const int behind = branch.start;
  const int ahead = count(branch.points) - 1 - behind;
  if (behind + ahead <= room) return;
  const int kept_behind = std::min(behind, std::max(room / 2, room - ahead));
  const int kept_ahead = room - kept_behind;
  branch.keep_points(behind - kept_behind, behind + kept_ahead);
  if (kept_behind < behind) branch.ends[0] = at_most_points(course, branch.points.front());
  if (kept_ahead < ahead) branch.ends[1] = at_most_points(course, branch.points.back());
}

}  // namespace

Follower::Follower(Family& family, Observer observer, std::optional<Departure> opposite)
    : family_(family),
      course_(family.course()),
      observer_(std::move(observer)),
      opposite_(std::move(opposite)),
      arm_{family.kind()},
      last_work_(work_done + course_.limits.work) {}

bool Follower::step() {
  if (has_ended_) return false;
  try {
    const WorkLimit limit(last_work_);
    arm_.points.empty() ? depart() : advance();
  } catch (const Interrupted&) {
    if (work_done <= last_work_ || is_interrupted()) {
      arm_.exception = std::current_exception();
      end(Stop::interrupted, "was interrupted");
    } else {
      end(Stop::max_points, "has used up its share of the work, which --effort raises,");
      arm_.ends[1].was_asked_for = !arm_.points.empty() && arm_.points.back().unstable > 0;
    }
  } catch (const NoResult& failure) {
    stall(failure.what());
  } catch (const std::runtime_error& limit) {
    arm_.exception = std::current_exception();
    stall(limit.what());
  }
  return !has_ended_;
}

void Follower::depart() {
  departure_ = opposite_ ? family_.depart_backwards(*opposite_) : family_.depart();
  if (!departure_) {
    has_ended_ = is_absent_ = true;
    return;
  }
  arm_.points.push_back(departure_->record);
  if (departure_->event) add_event(*departure_->event);
  launch(*departure_);
  apply_stop_rules(departure_->from_bifurcation);
}

void Follower::launch(const Departure& departure) {
  continuation::Options options = family_.options();
  options.first_step = departure.first_step;
  options.from_bifurcation = departure.from_bifurcation;
  points_before_ = count(arm_.points) - 1;
  run_.emplace(family_.problem(), departure.point, std::move(options));
}

void Follower::advance() {
  poll();
  for (int j = 0; j < count(course_.axes); ++j)
    run_->axis(j).largest_change = family_.largest_change(j);
  if (!run_->advance()) {
    return run_->end() == continuation::End::stalled ? stall(run_->obstacle())
                                                     : end(Stop::range, "leaves its range");
  }
  // A stretch has no point to tell its stability if both its ends are events, or as good as events.
  double last_event =
      arm_.points.back().is_stable || arm_.points.back().unstable > 0 ? not_a_number : 0;
  for (const continuation::TestZero& zero : run_->events()) {
    show_stable_stretch(last_event, zero.at);
    last_event = std::max(zero.at, 0.0);
    if (!take(zero)) return;
  }
  PointRecord record = family_.record(run_->point());
  if (!run_->events().empty() && !record.is_stable && record.unstable == 0)
    show_stable_stretch(last_event, 1);
  if (!record.shortfall.empty()) {
    if (std::optional<Ending> ending = family_.explain_failure(arm_.points.back()))
      return arrive({std::move(*ending)});
  }
  add_point(std::move(record));
  apply_stop_rules(false);
}

bool Follower::take(const continuation::TestZero& zero) {
  Findings findings = family_.classify(zero);
  const int after = points_before_ + zero.after;
  const auto [tolerance, may_refine] = course_.accuracy;
  for (Event& event : findings.events) {
    event.after = after;
    if (may_refine && excess_of(family_.problem(), zero.point, event.errors, tolerance) > 1) {
      event.point.shortfall = formatted("the {} could only be located to {:.1e}",
                                        kind_of(event.type).title, std::ranges::max(event.errors));
    }
    add_event(event);
  }
  if (findings.arrival) {
    // Where signs were unsure for a while, the arm has gone on past its end.
    if (findings.arrival->point) {
      std::erase_if(arm_.events, [after](const Event& event) { return event.after > after; });
      arm_.points.resize(after);
    }
    arrive(std::move(*findings.arrival));
  } else if (findings.switches) {
    run_.reset();
    launch(family_.switch_at(findings.events.back()));
  }
  return !has_ended_ && !findings.switches;
}

void Follower::show_stable_stretch(double from, double to) {
  if (count(course_.axes) > 1 || !(to > from)) return;
  std::optional<continuation::Point> point = run_->point_within((from + to) / 2);
  if (!point || point->growth.empty() || point->growth[0].sign() >= 0) return;
  family_.problem().assess(*point);
  add_point(family_.record(*point));
  ++points_before_;
}

void Follower::add_point(PointRecord record) {
  const ParameterRange& axis = course_.axes[0];
  PointRecord& last = arm_.points.back();
  if (!course_.limits.keep_orbits &&
      std::ranges::count(axis.at, last.parameters[axis.parameter]) == 0)
    family_.lighten(last);
  arm_.points.push_back(std::move(record));
}

void Follower::add_event(Event event) {
  const auto place = std::ranges::upper_bound(arm_.events, event.after, {}, &Event::after);
  arm_.events.insert(place, std::move(event));
}

void Follower::apply_stop_rules(bool at_bifurcation) {
  const PointRecord& last = arm_.points.back();
  const ParameterRange& axis = course_.axes[0];
  const double max_period = course_.limits.max_period;
  if (last.parameters[axis.parameter] == axis.target)
    return arrive({{Stop::reached, "reached " + course_.place(last)}});
  if (run_->end() == continuation::End::edge) return end(Stop::range, "leaves its range");
  if (run_->end() == continuation::End::closed) return end(Stop::closed, "closed on itself");
  if (observer_ && !observer_(arm_)) return end(Stop::interrupted, "was interrupted");
  if (count(arm_.points) >= most_points(course_.limits))
    return arrive({at_most_points(course_, last)});
  if (at_bifurcation) return;
  if (last.unstable > course_.limits.most_unstable)
    return arrive({{Stop::max_points, "it is far from stable", true}});
  if (!axis.target && creeps_to_edge(arm_, course_))
    return end(Stop::range, "nears an edge of its range for ever");
  if (max_period > 0 && last.period >= max_period) {
    return arrive({{Stop::max_period, formatted("the period has grown to {:.6g} at {}", last.period,
                                                course_.place(last))}});
  }
  if (std::optional<Arrival> arrival = family_.ending_at(run_->point(), arm_))
    arrive(std::move(*arrival));
}

void Follower::arrive(Arrival arrival) {
  if (arrival.event) {
    arrival.event->after = count(arm_.points);
    add_event(std::move(*arrival.event));
  }
  if (arrival.point) arm_.points.push_back(std::move(*arrival.point));
  arm_.ends[1] = std::move(arrival.ending);
  has_ended_ = true;
}

void Follower::end(Stop stop, std::string_view what) {
  const PointRecord* last = !arm_.points.empty() ? &arm_.points.back()
                            : opposite_          ? &opposite_->record
                                                 : nullptr;
  arrive({{stop, formatted("the {} {}{}", course_.noun(), what,
                           last != nullptr ? " at " + course_.place(*last) : "")}});
}

void Follower::stall(const std::string& obstacle) {
  if (arm_.points.empty() && !opposite_) return arrive({{Stop::stalled, obstacle}});
  if (std::optional<Ending> ending =
          arm_.points.empty() ? std::nullopt : family_.explain_failure(arm_.points.back()))
    return arrive({std::move(*ending)});
  end(Stop::stalled, "stalled");
  arm_.ends[1].reason += ": " + obstacle;
}

void word_shortfall(Branch& branch, const Course& course) {
  branch.shortfall.clear();
  for (const Ending& end : branch.ends) {
    if (end.falls_short()) branch.shortfall = end.reason;
  }
  for (const PointRecord* record : branch.path()) {
    if (branch.shortfall.empty() && !record->shortfall.empty())
      branch.shortfall = formatted("first at {}, {}", course.place(*record), record->shortfall);
  }
}

Branch follow(Family& family, const Observer& observer) {
  const double work_before = work_done;
  Follower ahead(family, observer);
  while (ahead.step()) {
  }
  Branch branch = std::move(ahead.arm());
  branch.ends[0] = branch.ends[1];
  if (const std::optional<Departure>& first = ahead.departure();
      first && branch.ends[1].stop != Stop::closed) {
    Follower behind(family, observer, first);
    while (behind.step()) {
    }
    if (behind.is_absent()) {
      branch.ends[0] = birth_of(*first, family.course());
    } else {
      prepend(std::move(behind.arm()), branch);
    }
    keep_to_most_points(branch, family.course());
  }
  word_shortfall(branch, family.course());
  branch.work = work_done - work_before;
  return branch;
}

}  // namespace orbitau::core
