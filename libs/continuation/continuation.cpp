#include "continuation/continuation.hpp"

#include <utility>

#include "support/log.hpp"

namespace orbitau::core::continuation {
namespace {

/// A step aims at this share of a parameter's largest change, since the corrector may add to it.
constexpr double aimed_share = 0.995;
/// A step is stretched by up to this much to land on a value, which avoids a sliver after it.
constexpr double longest_stretch = 1.2;
/// Tangents that are closer than this differ mostly by their errors, and give no bend.
constexpr double shortest_share_for_bend = 0.01;
/// A landing that fails even from this distance has met a singular point.
constexpr double shortest_landing = 1e-3;

bool is_on_event(const Point& point) {
  const auto vanishes = [](const Test& test) { return std::abs(test.value) <= test.error; };
  return std::ranges::any_of(point.tests, vanishes) || std::ranges::any_of(point.growth, vanishes);
}

}  // namespace

Continuation::Continuation(Problem& problem, Point start, Options options)
    : problem_(problem),
      options_(std::move(options)),
      control_(options_.first_step),
      detector_(problem, options_.accuracy),
      here_(std::move(start)) {
  problem_.normalize(here_);
  if (is_leaving_box()) end_ = End::edge;
  if (options_.from_bifurcation) return;
  home_ = here_;
  const Vector weights = problem_.weighted(here_, here_.tangent);
  const auto speed = [&](int j) {
    return problem_.parameter(weights, j) * problem_.parameter(here_.tangent, j);
  };
  for (int j = 1; j < problem_.parameters(); ++j) {
    if (speed(j) > speed(home_parameter_)) home_parameter_ = j;
  }
}

Vector Continuation::levels_of(int parameter) const {
  const Axis& axis = options_.axes[parameter];
  Vector levels = axis.marks;
  if (singular_mark_.parameter == parameter) std::erase(levels, singular_mark_.value);
  for (const double edge : {axis.lower, axis.upper}) {
    if (std::isfinite(edge)) levels.push_back(edge);
  }
  return levels;
}

bool Continuation::advance() {
  events_.clear();
  if (end_ != End::none) return false;
  if (!is_at_bifurcation()) {
    problem_.adapt(here_);
    problem_.normalize(here_);
  }
  for (bool is_settled = false; !control_.has_vanished();) {
    const Plan planned = plan();
    Trial trial;
    if (take(planned, trial) && stop_at_first_level(trial) && keeps_to_largest_changes(trial) &&
        examine(trial)) {
      accept(std::move(trial));
      return true;
    }
    if (end_ != End::none) return false;
    log::debug("a step of {:.2g} from {:.10g} failed: {}", planned.step, here_.unknowns.back(),
               obstacle_);
    control_.reject(std::min(planned.step, control_.step()), trial.retry_factor);
    if (!trial.overshoots && !is_at_bifurcation() && !std::exchange(is_settled, true)) settle();
  }
  end_ = End::stalled;
  return false;
}

// The first positive root of change = t s + b s^2 / 2, in the form that keeps its digits.
double Continuation::distance_to(int parameter, double change) const {
  const double slope = problem_.parameter(here_.tangent, parameter);
  const double bend = here_.bend.empty() ? 0.0 : problem_.parameter(here_.bend, parameter);
  const double root = std::sqrt(slope * slope + 2 * bend * change);
  const double distance = 2 * change / (slope + std::copysign(root, change));
  return distance > 0 ? distance : infinity;
}

Continuation::Plan Continuation::plan() const {
  const double longest = problem_.longest_step(here_);
  const double wanted = std::min(control_.step(), longest);
  Plan plan{std::min(longest_stretch * wanted, longest), {}};
  for (int j = 0; j < problem_.parameters(); ++j) {
    const double limit = options_.axes[j].largest_change;
    plan.step = std::min({plan.step, distance_to(j, limit), distance_to(j, -limit)});
  }
  double free_step = wanted;
  for (int j = 0; j < problem_.parameters(); ++j) {
    const double limit = aimed_share * options_.axes[j].largest_change;
    free_step = std::min({free_step, distance_to(j, limit), distance_to(j, -limit)});
    for (const double level : levels_of(j)) {
      const double distance = distance_to(j, level - problem_.parameter(here_.unknowns, j));
      if (distance <= plan.step) plan = {distance, {j, level}};
    }
  }
  return plan.landing.parameter >= 0 ? plan : Plan{free_step, {}};
}

bool Continuation::fail(std::string obstacle) {
  obstacle_ = std::move(obstacle);
  return false;
}

bool Continuation::take(const Plan& plan, Trial& trial) {
  /// On a shorter step, the corrector's move is the error of the point before.
  constexpr double shortest_to_judge = 1e-4;
  Point& point = trial.point;
  const int fixed = plan.landing.parameter;
  point.unknowns = problem_.predict(here_, plan.step);
  point.basis = here_.basis;
  if (fixed >= 0) Span(point.unknowns).last(problem_.parameters())[fixed] = plan.landing.value;
  point.tangent = here_.tangent;
  if (!here_.bend.empty()) add_scaled(point.tangent, plan.step, here_.bend);
  const Vector normal = problem_.weighted(point, point.tangent);
  const Vector predicted = point.unknowns;
  Correction correction = problem_.correct(point, {normal, fixed, false});
  if (!correction.failure.empty()) {
    if (fixed >= 0 && plan.step < shortest_landing) singular_mark_ = plan.landing;
    return fail(std::move(correction.failure));
  }
  problem_.normalize(point);
  trial.outcome.iterations = correction.iterations;
  trial.outcome.landed = fixed >= 0;
  trial.outcome.step = plan.step;
  trial.outcome.correction = problem_.length(point, difference(point.unknowns, predicted)) /
                             std::max(plan.step, fixed >= 0 ? shortest_to_judge : 0.0);
  measure(trial);
  return StepControl::is_safe(trial.outcome) ||
         fail("the branch turns too sharply, or meets another one");
}

void Continuation::measure(Trial& trial) const {
  Point& point = trial.point;
  Vector before = here_.tangent;
  scale(before, 1 / problem_.length(point, before));
  point.bend = difference(point.tangent, before);
  trial.outcome.turn = 2 * std::asin(std::min(1.0, problem_.length(point, point.bend) / 2));
  scale(point.bend, 1 / trial.outcome.step);
  if (trial.outcome.step < shortest_share_for_bend * control_.step()) {
    point.bend = here_.bend;
  } else if (!is_at_bifurcation()) {
    add_scaled(before, 1, point.tangent);
    carry_bend_ahead(point, std::move(before), trial.outcome);
  }
}

// The tangents give the bend in the middle of the step h. Their mean m leaves the chord by
// h^2 / 12 times the third derivative. So a parabola meets the curve after another such step if its
// bend is larger by 10 (m - chord / h) / h.
void Continuation::carry_bend_ahead(Point& point, Vector tangents,
                                    const StepControl::Outcome& outcome) const {
  /// Of the bend. A larger change may be the error of the points, over a short step.
  constexpr double trusted_share = 0.5;
  const Vector chord = difference(point.unknowns, here_.unknowns);
  const Vector weights = problem_.weighted(point, tangents);
  add_scaled(tangents, -dot(weights, tangents) / dot(weights, chord), chord);
  if (5 * problem_.length(point, tangents) < trusted_share * outcome.turn)
    add_scaled(point.bend, 5 / outcome.step, tangents);
}

// The plan has missed a level if the parameter moved otherwise than predicted, or turned.
bool Continuation::stop_at_first_level(Trial& trial) {
  const Arc& arc = trial.arc.emplace(problem_, here_, trial.point);
  double first = 1;
  Landing landing;
  for (int j = 0; j < problem_.parameters(); ++j) {
    for (const double level : levels_of(j)) {
      const Vector places = arc.passages(j, level);
      if (places.empty() || places[0] >= first) continue;
      first = places[0];
      landing = {j, level};
    }
  }
  if (landing.parameter >= 0) {
    std::optional<Point> point = arc.land(first, landing.parameter, landing.value);
    if (!point) {
      if (arc.length() < shortest_landing) singular_mark_ = landing;
      return fail(formatted("no point was found at exactly {:.10g}", landing.value));
    }
    trial.point = std::move(*point);
    trial.arc.emplace(problem_, here_, trial.point);
    trial.outcome.step *= first;
    trial.outcome.landed = true;
    measure(trial);
  }
  for (int j = 0; j < problem_.parameters(); ++j) {
    const double value = problem_.parameter(trial.point.unknowns, j);
    if (value >= options_.axes[j].lower && value <= options_.axes[j].upper) continue;
    end_ = End::edge;  // it started on the edge, and along it
    return false;
  }
  stop_at_home(trial);
  return true;
}

void Continuation::stop_at_home(Trial& trial) {
  if (!home_ || points_ < 3) return;
  const int j = home_parameter_;
  const double value = problem_.parameter(home_->unknowns, j);
  const Arc& arc = *trial.arc;
  for (const double at : arc.passages(j, value)) {
    std::optional<Point> point = at == 1 ? trial.point : arc.land(at, j, value);
    if (!point ||
        problem_.parameter(point->tangent, j) * problem_.parameter(home_->tangent, j) < 0 ||
        !problem_.coincide(*point, *home_))
      continue;
    trial.point = std::move(*point);
    trial.arc.emplace(problem_, here_, trial.point);
    trial.closes = true;
    return;
  }
}

bool Continuation::keeps_to_largest_changes(Trial& trial) {
  constexpr double just_under = 0.97;
  double overshoot = 0;
  for (int j = 0; j < problem_.parameters(); ++j) {
    const double change =
        problem_.parameter(trial.point.unknowns, j) - problem_.parameter(here_.unknowns, j);
    overshoot = std::max(overshoot, std::abs(change) / options_.axes[j].largest_change);
  }
  if (overshoot <= 1) return true;
  trial.overshoots = true;
  // From a bifurcation, the parameter mostly moves with the square of the step.
  trial.retry_factor = just_under / (is_at_bifurcation() ? std::sqrt(overshoot) : overshoot);
  return fail("the parameter moves too far");
}

bool Continuation::examine(Trial& trial) {
  problem_.assess(trial.point);
  if (std::string objection = problem_.objection(here_, trial.point); !objection.empty())
    return fail(std::move(objection));
  trial.outcome.spectral_change = problem_.spectral_change(here_, trial.point);
  std::optional<std::vector<TestZero>> events =
      detector_.examine(*trial.arc, here_, trial.point, control_.is_tiny());
  if (!events) return fail("a bifurcation could not be located, as if the step had jumped");
  events_ = std::move(*events);
  return true;
}

// A new basis has its own solution, and shorter steps must not take the difference for a jump.
void Continuation::settle() {
  problem_.adapt(here_);
  Point point = here_;
  const Vector normal = problem_.weighted(point, point.tangent);
  int fixed = -1;
  for (int j = 0; j < problem_.parameters(); ++j) {
    if (std::ranges::count(levels_of(j), problem_.parameter(point.unknowns, j)) > 0)
      fixed = j;  // or the level would be passed a second time
  }
  if (problem_.correct(point, {normal, fixed, true}).failure.empty()) {
    scale(point.tangent, 1 / problem_.length(point, point.tangent));
    here_ = std::move(point);
  }
}

void Continuation::accept(Trial trial) {
  control_.accept(trial.outcome);
  here_ = std::move(trial.point);
  arc_ = std::move(trial.arc);
  if (arc_->length() > 10 * shortest_landing) singular_mark_ = {};
  ++points_;
  problem_.accept(here_);
  problem_.normalize(here_);
  end_ = trial.closes ? End::closed : is_leaving_box() ? End::edge : End::none;
}

bool Continuation::is_leaving_box() const {
  for (int j = 0; j < problem_.parameters(); ++j) {
    const double value = problem_.parameter(here_.unknowns, j);
    const double slope = problem_.parameter(here_.tangent, j);
    const Axis& axis = options_.axes[j];
    if ((value <= axis.lower && slope < 0) || (value >= axis.upper && slope > 0)) return true;
  }
  return false;
}

std::string make_start(Problem& problem, Point& guess, int parameter, int direction) {
  Vector normal(guess.unknowns.size(), 0.0);
  Span(normal).last(problem.parameters())[parameter] = direction;
  guess.tangent = normal;
  std::string failure = problem.correct(guess, {normal, parameter, true}).failure;
  if (failure.empty()) problem.normalize(guess);
  return failure;
}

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

}  // namespace orbitau::core::continuation
