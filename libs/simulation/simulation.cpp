#include "simulation/simulation.hpp"

#include "simulation/history.hpp"
#include "support/cancellation.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

constexpr int dense_degree = 5;
constexpr int dense_nodes = dense_degree + 1;
constexpr double blown_up = 1e150;

/// The origins, and where the delays carry them a few times over.
Vector carried_times(Vector origins, View delays, int carries) {
  constexpr std::size_t most = 500;
  Vector newest = origins;
  for (int carry = 0; carry < carries && newest.size() * delays.size() <= most; ++carry) {
    Vector carried;
    for (const double origin : newest) {
      for (const double delay : delays) carried.push_back(origin + delay);
    }
    std::ranges::sort(carried);
    carried.erase(std::unique(carried.begin(), carried.end()), carried.end());
    origins.insert(origins.end(), carried.begin(), carried.end());
    newest = std::move(carried);
  }
  return origins;
}

}  // namespace

Simulation::Simulation(System& system, double tolerance)
    : system_(system),
      tolerance_(tolerance),
      delays_(system.delays()),
      program_(system.compile(system.model().right_sides(), 1)),
      right_side_([this](const Vector& state, Vector& slope, double time) {
        right_side(state, slope, time);
      }),
      record_(record_history(system, delays_.empty() ? 1e-100 : delays_.back(), dense_degree)),
      now_{0, initial_state(system), Vector(system.states())},
      next_(now_),
      stops_(carried_times({0.0}, delays_, 4)),
      ranges_(system.states()),
      floors_(system.states(), 0.0),
      motions_(system.states(), infinity),
      stage_(now_.state),
      error_(now_.slope),
      values_(Index{system.states()} * dense_nodes),
      node_state_(now_.slope),
      node_slope_(now_.slope) {
  std::ranges::sort(stops_, std::greater{});
  for (int i = 0; i < system.states(); ++i) {
    ranges_[i].include(now_.state[i]);
    has_renewal_ = has_renewal_ || is_renewal(i);
    if (is_renewal(i)) now_.state[i] = 0;
  }
  time_unit_ = first_step();
  wanted_step_ = 0.01 * time_unit_;
}

double Simulation::first_step() {
  double shortest = system_.forced() ? system_.forcing_period() : infinity;
  if (!delays_.empty()) shortest = std::min(shortest, delays_.back());
  if (shortest < infinity) return shortest;
  right_side(now_.state, now_.slope, 0);
  const double rate = norm(now_.slope) / norm(now_.state);
  return std::isnormal(rate) ? 1 / rate : 1.0;
}

void Simulation::read(View times, std::span<const Request> requests) {
  for (int p = 0; p < count(times); ++p) {
    if (times[p] == stage_time_) {
      for (const Request& request : requests) {
        request.values[p] = stage_[request.state];
        read_renewal_now_ = read_renewal_now_ || (has_renewal_ && is_renewal(request.state));
      }
      continue;
    }
    read_inside_step_ = read_inside_step_ || times[p] > now_.time;
    piece_ = record_.piece_at(times[p], piece_);
    // A first pass through a step has only the last piece to go by, and does not trust it far.
    const double reach = 2 * record_.end() - record_.times()[record_.pieces() - 1];
    for (const Request& request : requests) {
      request.values[p] = record_.value(piece_, request.state, std::min(times[p], reach));
    }
  }
}

void Simulation::cover(double from, double to, Vector& boundaries) const {
  const View times = record_.times();
  boundaries.assign(times.begin() + record_.piece_at(from),
                    times.begin() + record_.piece_at(to) + 2);
  work_ += std::ssize(boundaries);
  if (to > boundaries.back()) boundaries.push_back(to);
}

// The time is kept just inside the step, so that a jump at either end counts with its inner side.
void Simulation::right_side(const Vector& state, Vector& slope, double time) {
  constexpr int most_passes = 60;
  const double length = next_.time - now_.time;
  const double inset = std::min(8 * epsilon * (next_.time + time_unit_), 0.01 * length);
  stage_time_ = std::clamp(time, now_.time + inset, next_.time - inset);
  for (int i = 0; i < count(state); ++i) {
    if (!has_renewal_ || !is_renewal(i)) stage_[i] = state[i];
  }
  for (int pass = 1;; ++pass) {
    read_renewal_now_ = false;
    work_ += std::ssize(state);
    program_.run(*this, View(&stage_time_, 1), slope);
    if (!all_finite(slope)) {
      if (fault_.empty() && all_finite(stage_)) fault_ = system_.explain_fault(*this, stage_time_);
      return;
    }
    if (!read_renewal_now_) return;
    int unsettled = -1;
    for (int i = 0; i < count(state); ++i) {
      if (!is_renewal(i)) continue;
      if (std::abs(slope[i] - stage_[i]) > 0.01 * tolerance_ * (std::abs(slope[i]) + floors_[i]))
        unsettled = i;
      stage_[i] = slope[i];
    }
    if (unsettled < 0) return;
    if (pass < most_passes) continue;
    const State& stuck = system_.model().states[unsettled];
    give_up(
        "{}: the equation for {} holds its own present value, and iterating it does not settle at "
        "t = {:.8g}",
        stuck.place, stuck.name, time);
  }
}

double Simulation::next_stop() {
  const Model& model = system_.model();
  while (!model.breaks.empty() &&
         static_cast<double>(listed_periods_ - 1) * system_.forcing_period() <= now_.time) {
    const double period = system_.forcing_period();
    Vector breaks;
    for (const NodeId node : model.breaks) {
      breaks.push_back(floored_remainder(system_.value(node), period) +
                       static_cast<double>(listed_periods_) * period);
    }
    for (const double time : carried_times(breaks, delays_, 1)) stops_.push_back(time);
    std::ranges::sort(stops_, std::greater{});
    ++listed_periods_;
  }
  while (!stops_.empty() && stops_.back() <= now_.time + 1e-12 * (now_.time + time_unit_)) {
    stops_.pop_back();
    slope_is_stale_ = true;
  }
  return stops_.empty() ? infinity : stops_.back();
}

void Simulation::sample_step() {
  const Vector& nodes = node_set(NodeFamily::chebyshev_extrema, dense_nodes).nodes;
  for (int j = 0; j < dense_nodes; ++j) {
    const Stepper::Point* end = j == 0 ? &now_ : j == dense_degree ? &next_ : nullptr;
    if (end == nullptr) {
      const double time = from_local(nodes[j], now_.time, next_.time);
      stepper_.interpolate(now_, next_, time, node_state_);
      if (has_renewal_) right_side(node_state_, node_slope_, time);
    }
    const Vector& state = end != nullptr ? end->state : node_state_;
    const Vector& slope = end != nullptr ? end->slope : node_slope_;
    for (int i = 0; i < count(state); ++i)
      values_[i * dense_nodes + j] = has_renewal_ && is_renewal(i) ? slope[i] : state[i];
  }
}

double Simulation::size_of(int state) const {
  const double* values = &values_[Index{state} * dense_nodes];
  const double size =
      std::max({std::abs(values[0]), std::abs(values[dense_degree]), floors_[state], 1e-280});
  // A small oscillation about a large value has to be resolved too, or the steps would sustain it.
  return std::clamp(1e3 * motions_[state], 1e-3 * size, size);
}

double Simulation::attempt(double end) {
  constexpr int most_passes = 8;
  next_.time = end;
  if (slope_is_stale_) right_side(now_.state, now_.slope, now_.time);
  slope_is_stale_ = false;
  for (int pass = 0;; ++pass) {
    read_inside_step_ = false;
    stepper_.step(right_side_, now_, next_, error_);
    sample_step();
    if (pass > 0) record_.drop_last();
    record_.append(end, values_);
    if (!all_finite(values_) || !all_finite(error_)) return infinity;
    double error = 0;
    double change = 0;
    for (int i = 0; i < system_.states(); ++i) {
      const double allowed = tolerance_ * size_of(i);
      const double own = std::abs(error_[i]) / allowed / (is_renewal(i) ? end - now_.time : 1.0);
      if (own > error) worst_state_ = i;
      error = std::max(error, own);
      for (int j = i * dense_nodes; pass > 0 && j < (i + 1) * dense_nodes; ++j) {
        change = std::max(change, std::abs(values_[j] - earlier_values_[j]) / allowed);
      }
    }
    if (!read_inside_step_ || (pass > 0 && (change < 1 || error > 10 * change))) return error;
    if (pass == most_passes) return std::max(error, change);
    earlier_values_ = values_;
  }
}

void Simulation::report_failure() {
  // A state that doubles within a few of the shortest steps overflows in a trial stage first.
  bool runs_away = false;
  for (int i = 0; i < system_.states() && !runs_away; ++i) {
    runs_away = !is_renewal(i) && now_.state[i] * now_.slope[i] > 0 &&
                std::abs(now_.state[i]) >= 0.999 * ranges_[i].magnitude() &&
                std::abs(now_.slope[i]) * 1e-9 * now_.time > std::abs(now_.state[i]);
    if (runs_away) worst_state_ = i;
  }
  const State& state = system_.model().states[worst_state_];
  const double size = std::abs(is_renewal(worst_state_) ? record_.value(worst_state_, now_.time)
                                                        : now_.state[worst_state_]);
  if (!fault_.empty() && !runs_away && size < blown_up) throw NoResult(fault_);
  const bool growing = size >= 0.999 * ranges_[worst_state_].magnitude();
  give_up("{}: {} at t = {:.8g}, where |{}| is {:.3g}", state.place,
          growing ? "the solution blows up" : "the step size vanishes", now_.time, state.name,
          size);
}

void Simulation::accept() {
  std::swap(now_, next_);
  ++steps_;
  for (int i = 0; i < system_.states(); ++i) {
    Range& range = ranges_[i];
    range.include(values_[i * dense_nodes + dense_degree]);
    if (range.min <= 0 && range.max >= 0)
      floors_[i] = std::max(floors_[i], 1e-2 * range.magnitude());
    const double motion =
        std::abs(values_[i * dense_nodes + dense_degree] - values_[Index{i} * dense_nodes]);
    motions_[i] = std::max(motion, 0.98 * std::min(motions_[i], range.magnitude()));
    if (is_renewal(i)) now_.state[i] = 0;
    if (range.magnitude() < blown_up) continue;
    worst_state_ = i;
    report_failure();
  }
}

void Simulation::step(double until) {
  constexpr int most_forced_steps = 40;
  const double stop = std::min(until, next_stop());
  const double shortest = 1e-12 * (now_.time + time_unit_);
  fault_.clear();
  for (;;) {
    poll();
    if (system_.forced()) wanted_step_ = std::min(wanted_step_, system_.forcing_period() / 16);
    if (!delays_.empty()) wanted_step_ = std::min(wanted_step_, 1e3 * delays_.back());
    double length = std::max(wanted_step_, shortest);
    // Just above the shortest delay, one pass over a shorter step is cheaper than several.
    if (!delays_.empty() && length < 3 * delays_[0]) length = std::min(length, delays_[0]);
    const double end = now_.time + 1.01 * length >= stop ? stop : now_.time + length;
    const double taken = end - now_.time;
    const double error = attempt(end);
    const double factor = std::clamp(0.9 * std::pow(error, -0.2), 0.2, 5.0);
    const bool cut_short = error <= 1 && taken < 0.99 * wanted_step_;
    wanted_step_ = cut_short ? std::max(wanted_step_, factor * taken) : factor * taken;
    if (error <= 1) {
      forced_steps_ = 0;
      return accept();
    }
    if (length <= shortest && error < infinity && ++forced_steps_ <= most_forced_steps) {
      // A jump is stepped over. A state that is only noise so far stops counting.
      floors_[worst_state_] =
          std::max(floors_[worst_state_], 1e-6 * ranges_[worst_state_].magnitude());
      slope_is_stale_ = true;
      return accept();
    }
    record_.drop_last();
    if (length <= shortest) report_failure();
  }
}

void Simulation::forget_before(double time) {
  record_.drop_before(std::min(time, now_.time - 1.01 * system_.longest_delay()));
}

}  // namespace orbitau::core
