#include "bifurcation/follower.hpp"

#include <utility>

#include "orbit/breaks.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr double first_step = 0.03;
constexpr double longest_step = 0.25;
constexpr double shortest_step = 1e-8;
/// In radians: the turn of the tangent that a step aims at, and the most that it may have.
constexpr double wanted_turn = 0.2;
constexpr double largest_turn = 0.5;
constexpr double largest_correction = 0.25;

/// Where a multiplicative state is tiny, it is its logarithm that changes smoothly along the
/// branch.
void predict_dips(System& system, const Station& here, double step,
                  PiecewisePolynomial& predicted) {
  const PiecewisePolynomial& profile = here.orbit.profile;
  const int terms = profile.terms();
  for (int i = 0; i < profile.states(); ++i) {
    if (!system.is_multiplicative(i)) continue;
    double highest = 0;
    for (int k = 0; k < profile.pieces(); ++k)
      highest = std::max(highest, std::abs(profile.at(k, i)[0]));
    for (int k = 0; k < profile.pieces(); ++k) {
      const double level = std::abs(profile.at(k, i)[0]);
      if (level > 1e-3 * highest || std::abs(step * here.tangent.profile.at(k, i)[0]) < 0.5 * level)
        continue;
      const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, terms);
      Vector values;
      for (const double x : zeros.nodes) {
        const double value = chebyshev_sum(profile.at(k, i), terms, x);
        if (value * profile.at(k, i)[0] <= 0) break;
        values.push_back(
            value *
            std::exp(std::fmin(
                50, step * chebyshev_sum(here.tangent.profile.at(k, i), terms, x) / value)));
      }
      if (count(values) == terms) zeros.interpolate(values.data(), predicted.at(k, i));
    }
  }
}

}  // namespace

Follower::Follower(System& system, Collocation& collocation, const Course& course)
    : system_(system),
      collocation_(collocation),
      course_(course),
      start_value_(system.parameter(course.parameter)),
      metric_(
          course.parameter,
          std::max({std::abs(course.target - start_value_), 1e-6 * std::abs(start_value_), 1e-100}),
          system.states()) {}

void Follower::start_at(const PeriodicOrbit& orbit) {
  metric_.cover_states(Scales(system_, orbit).states());
  here_ = {
      orbit, start_value_, {orbit.profile, 0, course_.target >= start_value_ ? 1.0 : -1.0}, {}};
  scale(here_.tangent.profile.coefficients(), 0);
  std::optional<Variation> tangent =
      collocation_.tangent(orbit, metric_.across(here_.tangent), false);
  if (!tangent) {
    give_up(
        "the branch has no direction at {}: the start is a bifurcation point, or one of a family "
        "of orbits",
        system_.describe_parameter(course_.parameter));
  }
  scale(*tangent, 1 / metric_.norm(*tangent));
  here_.tangent = std::move(*tangent);
  step_ = first_step;
  if (system_.forced()) cycles_ = forcing_cycles(system_, orbit.period);
}

void Follower::start_at(const HopfPoint& hopf, const MeshGoal& goal) {
  constexpr int usual_intervals = 8;
  constexpr double scale_over_amplitude = 8;
  const Mesh mesh = Mesh::uniform(goal.intervals > 0 ? goal.intervals : usual_intervals);
  Station origin{PeriodicOrbit::constant(hopf.state, hopf.period(), mesh, goal.degree),
                 hopf.value,
                 {hopf_oscillation(system_, hopf, mesh, goal.degree)},
                 {}};
  Station probe = origin;
  probe.shift(1, origin.tangent);
  metric_.cover_states(Scales(system_, probe.orbit).states(), scale_over_amplitude);
  branch_off(std::move(origin));
}

void Follower::branch_off(Station origin) {
  here_ = std::move(origin);
  scale(here_.tangent, 1 / metric_.norm(here_.tangent));
  step_ = first_step / 2;
  leaving_ = true;
  system_.set_parameter(course_.parameter, here_.value);
  if (system_.forced()) cycles_ = forcing_cycles(system_, here_.orbit.period);
}

bool Follower::remesh(const MeshGoal& goal) {
  constexpr double out_of_balance = 1.15;
  const PiecewisePolynomial& profile = here_.orbit.profile;
  if (leaving_ || norm(profile.coefficients()) == 0) return false;
  const ErrorProfile errors(profile, Scales(system_, here_.orbit));
  const double growth = static_cast<double>(errors.intervals_for(goal)) / profile.pieces();
  const bool suits = errors.imbalance() < out_of_balance && growth < 1.05 && growth > 0.8;
  if (suits && profile.degree() == goal.degree) return false;
  here_.resample(errors.mesh_for(goal, system_, here_.orbit), goal.degree);
  return true;
}

// The first positive root of change = t s + b s^2 / 2, in the form that keeps its digits.
double Follower::distance_to(double change) const {
  const double slope = here_.tangent.parameter;
  const double discriminant = slope * slope + 2 * here_.bend.parameter * change;
  if (discriminant < 0) return infinity;
  const double distance = 2 * change / (slope + std::copysign(std::sqrt(discriminant), change));
  return distance > 0 ? distance : infinity;
}

double Follower::largest_change() const {
  constexpr double fewest_points = 25;
  if (course_.largest_step > 0) return course_.largest_step;
  return leaving_ ? infinity : metric_.parameter_scale() / fewest_points;
}

std::optional<Station> Follower::predict(double step, bool landing) {
  Station next{here_.orbit, here_.value, {}, {}};
  next.shift(step, here_.tangent);
  next.shift(step * step / 2, here_.bend);
  if (!leaving_) predict_dips(system_, here_, step, next.orbit.profile);
  if (landing) next.value = course_.target;
  obstacle_ = move_parameter(system_, course_.parameter, here_.value, next, cycles_);
  return obstacle_.empty() ? std::optional(std::move(next)) : std::nullopt;
}

bool Follower::correct(Station& station, const Freedom* freedom) {
  constexpr int most_newton_steps = 8;
  system_.set_parameter(course_.parameter, station.value);
  const Collocation::Outcome outcome =
      collocation_.correct(station.orbit, {.accuracy = freedom != nullptr ? course_.accuracy : 0,
                                           .most_steps = most_newton_steps,
                                           .freedom = freedom});
  obstacle_ = outcome.failure;
  newton_steps_ = outcome.steps;
  station.value = system_.parameter(course_.parameter);
  return static_cast<bool>(outcome);
}

Follower::Trial Follower::attempt(double step, bool landing) {
  const std::optional<Station> predicted = predict(step, landing);
  if (!predicted) return {};
  Variation heading = here_.tangent;
  if (!here_.bend.profile.coefficients().empty()) add_scaled(heading, step, here_.bend);
  const Freedom freedom = metric_.across(heading);
  Station next = *predicted;
  if (!correct(next, landing ? nullptr : &freedom)) return {};

  // From a bifurcation point the parameter moves with the square of the step.
  const double change = next.value - here_.value;
  const double overshoot = std::max(landing ? 0.0 : change / (course_.target - here_.value),
                                    std::abs(change) / largest_change());
  if (overshoot > 1) return {{}, leaving_ ? 0.7 / std::sqrt(overshoot) : 0.97 / overshoot};
  if (leaving_) metric_.cover_parameter(50 * std::abs(change));

  std::optional<Variation> tangent = collocation_.tangent(next.orbit, freedom, !landing);
  obstacle_ = "the branch turns too sharply, or meets another one";
  if (!tangent) return {};
  next.tangent = std::move(*tangent);
  scale(next.tangent, 1 / metric_.norm(next.tangent));
  const double turn = std::acos(
      std::min(1.0, metric_.inner(next.tangent, here_.tangent) / metric_.norm(here_.tangent)));
  const double correction = metric_.norm(difference(next, *predicted)) / step;
  const bool breaks_crossed =
      next.orbit.profile.mesh() == here_.orbit.profile.mesh() && system_.has_kinks();
  if (turn > largest_turn ||
      (correction > largest_correction && !(breaks_crossed && step < first_step)))
    return {};
  next.step = step;
  next.bend = next.tangent;
  add_scaled(next.bend, -1 / metric_.norm(here_.tangent), here_.tangent);
  scale(next.bend, 1 / step);
  return {std::move(next),
          std::clamp(wanted_turn / turn, 0.5, newton_steps_ > 4 && step > first_step ? 0.8 : 2.0)};
}

// The times to which the delays carry the kinks have moved, and the mesh has to be laid on them
// anew.
bool Follower::repin(Station& station, const MeshGoal& goal) {
  if (!system_.has_kinks() || norm(station.orbit.profile.coefficients()) == 0) return true;
  const ErrorProfile errors(station.orbit.profile, Scales(system_, station.orbit));
  station.resample(errors.mesh_for(goal, system_, station.orbit), goal.degree);
  const Freedom freedom = metric_.across(station.tangent);
  return correct(station, station.value == course_.target ? nullptr : &freedom);
}

Follower::Amplitude Follower::amplitude() const {
  Variation deviation{here_.orbit.profile};
  for (int i = 0; i < system_.states(); ++i) {
    const double mean = here_.orbit.profile.mean(i);
    for (int k = 0; k < deviation.profile.pieces(); ++k) deviation.profile.at(k, i)[0] -= mean;
  }
  const double size = metric_.norm(deviation);
  return {size, metric_.inner(deviation, here_.tangent) / size};
}

std::optional<Station> Follower::propose(const MeshGoal& goal) {
  system_.set_parameter(course_.parameter, here_.value);
  bool off_the_branch = remesh(goal);
  if (!system_.forced() &&
      !leaving_) {  // never through zero amplitude, where the branch would return
    const auto [size, rate] = amplitude();
    if (rate < 0) step_ = std::min(step_, 0.6 * size / -rate);
  }
  if (course_.largest_period > here_.orbit.period &&
      here_.tangent.log_period > 0) {  // just past it
    step_ = std::min(step_, (0.02 + std::log(course_.largest_period / here_.orbit.period)) /
                                here_.tangent.log_period);
  }
  while (step_ >= shortest_step) {
    const double limit = 0.995 * largest_change();
    const double step = std::min({step_, distance_to(limit), distance_to(-limit)});
    const double to_target = distance_to(course_.target - here_.value);
    const bool landing =
        to_target <= 1.004 * step ||
        (to_target <= 1.2 * step && std::abs(course_.target - here_.value) <= limit);
    Trial trial = attempt(landing ? to_target : step, landing);
    if (trial.station && repin(*trial.station, goal)) {
      step_ = std::min(longest_step, step * trial.step_factor);
      return std::move(trial.station);
    }
    log::debug("a step of {:.2g} from {:.10g} failed: {}", step, here_.value, obstacle_);
    step_ = std::min(step, to_target) * std::min(trial.step_factor, 0.97);
    // The new mesh has its own solution, and shorter steps must not take the difference for a jump.
    if (std::exchange(off_the_branch, false)) {
      const std::string obstacle = obstacle_;
      const Freedom freedom = metric_.across(here_.tangent);
      correct(here_, &freedom);
      obstacle_ = obstacle;
    }
  }
  system_.set_parameter(course_.parameter, here_.value);
  return std::nullopt;
}

void Follower::accept(Station next) {
  here_ = std::move(next);
  leaving_ = false;
  system_.set_parameter(course_.parameter, here_.value);
  metric_.cover_parameter(std::abs(here_.value - start_value_));
  Vector amplitudes(system_.states());
  for (int i = 0; i < count(amplitudes); ++i)
    amplitudes[i] = here_.orbit.profile.rough_range(i).width();
  metric_.cover_states(amplitudes);
  const double length = metric_.norm(here_.tangent);
  scale(here_.tangent, 1 / length);
  scale(here_.bend, 1 / (length * length));
}

std::optional<HopfPoint> Follower::hopf_ahead() {
  constexpr double small = 0.01;
  if (system_.forced() || leaving_) return std::nullopt;
  const auto [size, rate] = amplitude();
  if (size > small || rate > -0.3) return std::nullopt;
  const double expected = std::abs(here_.tangent.parameter) * size / -rate;
  const double reach = 3 * expected + 1e-5 * (metric_.parameter_scale() + std::abs(here_.value));
  std::optional<HopfPoint> hopf = hopf_point_within(system_, course_.parameter, here_.orbit, reach);
  const bool target_first =
      hopf && (course_.target - here_.value) * (hopf->value - course_.target) > 0;
  return target_first && size > 1e-3 * small ? std::nullopt : hopf;
}

PeriodicOrbit follow_to_target(System& system, Follower& follower, const Course& course,
                               int most_steps) {
  const double first_period = follower.here().orbit.period;
  const auto fail = [&](std::string_view what, double period) {
    give_up("on the way to {} = {:.10g}, the branch {} at {}, with period {:.6g}",
            system.model().parameters[course.parameter].name, course.target, what,
            system.describe_parameter(course.parameter), period);
  };
  for (int step = 0; follower.here().value != course.target || follower.is_leaving(); ++step) {
    const double period = follower.here().orbit.period;
    if (step == most_steps) fail(formatted("was given up after {} steps", most_steps), period);
    if (period > 1e4 * first_period) fail("seems to end in a homoclinic orbit", period);
    if (const std::optional<HopfPoint> hopf = follower.hopf_ahead()) {
      system.set_parameter(course.parameter, hopf->value);
      fail("shrinks into an equilibrium", hopf->period());
    }
    std::optional<Station> next = follower.propose(scouting_goal);
    if (!next) fail(formatted("stalls ({})", follower.obstacle()), follower.here().orbit.period);
    follower.accept(std::move(*next));
  }
  return follower.here().orbit;
}

}  // namespace orbitau::core
