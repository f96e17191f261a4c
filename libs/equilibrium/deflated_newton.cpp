#include "equilibrium/deflated_newton.hpp"

#include <array>
#include <utility>

#include "algebra/random.hpp"
#include "equilibrium/centers.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// The evaluations that SteadyEquations::solve_from takes from a near start.
constexpr double cost_of_solving = 5;
/// Of the states' sizes. It is above the fourth root of rounding, to which a fourfold zero is
/// known.
constexpr double blur = 1e-3;

}  // namespace

bool DeflatedNewton::is_in_region(const Vector& state) {
  for (int i = 0; i < count(state); ++i) {
    if (!region_.holds(i, state[i])) return false;
    // A radius of the other sign only repeats a solution, and one that vanishes is none.
    const bool is_positive =
        state[i] * region_.history[i] >= 0 && std::abs(state[i]) > blur * region_.scales[i];
    if (!is_positive && equations_.is_radius(state, i)) return false;
  }
  return true;
}

// Far out, a kernel that depends on the states can be too steep for the quadrature, whose error
// then has zeros of its own. A finer mesh shows that.
bool DeflatedNewton::is_resolved(const Vector& state) {
  constexpr int finer = 8;
  System& system = equations_.system();
  if (system.linearization().integrals().empty()) return true;
  if (!equations_.move_to(state).empty()) return false;
  Vector allowed(state.size(), 0.0);
  for (const Pencil::Entry& entry : equations_.matrix().factored_at(0).entries) {
    const double terms = std::abs(entry.value) + entry.error / epsilon;
    allowed[entry.row] += blur * terms * region_.size_at(entry.column, state[entry.column]);
  }
  const double period = system.longest_delay() > 0 ? system.longest_delay() : 1.0;
  Vector coarse(state.size());
  Vector fine(state.size());
  system.right_sides(steady_orbit(system, state, period), Vector{0.0}, coarse);
  system.right_sides(steady_orbit(system, state, period, Mesh::uniform(finer)), Vector{0.0}, fine);
  for (int i = 0; i < count(state); ++i) {
    if (allowed[i] > 0 && std::abs(fine[i] - coarse[i]) > allowed[i]) return false;
  }
  return true;
}

/// Whether one Newton step leads back to the state from a little way towards a close neighbour. It
/// does not where rounding blurs the two into one, or where the residual has only underflowed.
bool DeflatedNewton::stands_apart(const Vector& state, const Vector& neighbour) {
  constexpr double way = 0.01;
  Vector probe = state;
  add_scaled(probe, way, region_.gap(neighbour, state));
  const Vector step = newton_step(probe);
  if (step.empty()) return false;
  add_scaled(probe, 1, step);
  return region_.separation(probe, state) < 0.1 * way * region_.separation(neighbour, state);
}

// Newton's method does not come back to the same point of a multiple equilibrium, which rounding
// blurs, or of a continuum. One point has to stand for either.
bool DeflatedNewton::is_new(const Vector& state) {
  const auto is_same = [&](const Vector& known) { return equations_.coincide(known, state); };
  const auto is_close = [&](const Vector& known) {
    return region_.separation(state, known) < blur;
  };
  if (std::ranges::any_of(found_, is_same) || !is_resolved(state)) return false;
  if (const auto close = std::ranges::find_if(found_, is_close); close != found_.end())
    return stands_apart(state, *close);
  Vector start = state;
  Noise noise(1);
  for (int i = 0; i < count(start); ++i)
    start[i] += 10 * blur * std::abs(noise()) * region_.size_at(i, state[i]);
  budget_ -= cost_of_solving;
  const bool has_solved = equations_.solve_from(start);
  const Vector again = equations_.state();
  if (has_solved && is_close(again)) return true;
  if (!equations_.move_to(state).empty()) return false;
  return is_isolated(equations_) ? stands_apart(state, start)
                                 : !std::exchange(has_continuum_, true);
}

bool DeflatedNewton::add(Vector state) {
  if (!is_new(state)) return false;
  found_.push_back(std::move(state));
  return true;
}

bool DeflatedNewton::add_from(View start) {
  budget_ -= cost_of_solving;
  if (!equations_.solve_from(start)) return false;
  Vector state = region_.wrapped(equations_.state());
  if (!is_in_region(state)) {
    const auto is_same = [&](const Vector& known) { return equations_.coincide(known, state); };
    if (std::ranges::none_of(outside_, is_same)) outside_.push_back(std::move(state));
    return false;
  }
  return add(std::move(state));
}

// The method would only creep towards a zero that is multiple, so it tries the zero itself first.
void DeflatedNewton::add_near(const Vector& start) {
  Vector snapped = start;
  for (int i = 0; i < count(start); ++i) {
    if (std::abs(start[i]) < blur * region_.scales[i]) snapped[i] = 0;
  }
  if (snapped != start) add_from(snapped);
  add_from(start);
}

double DeflatedNewton::deflation_slope(View state, View step) const {
  double slope = 0;
  for (const std::vector<Vector>* list : {&std::as_const(found_), &outside_}) {
    for (const Vector& known : *list) {
      const Vector away = region_.gap(state, known);
      double square = 0;
      double along = 0;
      for (int i = 0; i < count(away); ++i) {
        const double size = region_.size_at(i, known[i]);
        square += (away[i] / size) * (away[i] / size);
        along += (away[i] / size) * (step[i] / size);
      }
      slope -= 2 * along / (square * (square + 1));
    }
  }
  return slope;
}

/// Empty where the equations have no value.
Vector DeflatedNewton::newton_step(View state) {
  poll();
  // An evaluation with kernels to resolve counts as several.
  constexpr double usual_work = 2000;
  const double before = work_done;
  const bool has_value = equations_.move_to(state).empty();
  budget_ -= equations_.system().linearization().integrals().empty()
                 ? 1
                 : std::max(1.0, (work_done - before) / usual_work);
  if (!has_value) return {};
  const Vector& residual = equations_.residual();
  Vector step;
  for (const Complex entry :
       equations_.matrix().factored_at(0).solve({residual.begin(), residual.end()}))
    step.push_back(entry.real());
  // A state that its equation keeps at zero must not leave it by rounding.
  for (int i = 0; i < count(step); ++i) {
    if (state[i] == 0 && residual[i] == 0 && equations_.system().is_multiplicative(i)) step[i] = 0;
  }
  return step;
}

bool DeflatedNewton::add_deflated_from(Vector state) {
  // A run that takes longer is wandering, and a new start is the better use of the work.
  constexpr int most_steps = 25;
  // A step this short leaves the plain method within reach of the zero.
  constexpr double near = 1e-4;
  // In sizes of the states. Longer steps come from a Jacobian that is nearly singular.
  constexpr double longest = 3;
  Vector last;
  for (int iteration = 0; iteration < most_steps && budget_ > 0; ++iteration) {
    const Vector step = newton_step(state);
    if (step.empty() && last.empty()) return false;
    if (step.empty()) {
      for (int i = 0; i < count(state); ++i) state[i] = (state[i] + last[i]) / 2;
      continue;
    }
    double length = 0;
    for (int i = 0; i < count(step); ++i)
      length = std::max(length, std::abs(step[i]) / region_.size_at(i, state[i]));
    if (length < near) return add_from(state);
    const double factor = 1 / (1 - deflation_slope(state, step));
    if (!std::isfinite(factor * length)) return false;
    last = state;
    add_scaled(state, std::clamp(factor, -longest / length, longest / length), step);
  }
  return false;
}

// The starts take turns in how far they reach, and in whether all states move together, as those
// of a uniform equilibrium do. Every other one sets some multiplicative states to zero.
Vector DeflatedNewton::spread_start(int number) const {
  // On the stretched scale: about the guess's size, and ten and a thousand times that.
  constexpr std::array reaches{1.5, 3.0, 7.5};
  const double reach = reaches[number % reaches.size()];
  const bool is_uniform = number % 5 == 0;
  Noise noise(number + 1);
  noise();
  const double common = noise();
  Vector start(region_.guess.size());
  for (int i = 0; i < count(start); ++i) {
    const auto [lo, hi] = region_.bounds[i];
    const double share = (1 + (is_uniform ? common : noise())) / 2;
    const double centre = region_.stretched(i, std::clamp(0.0, lo, hi));
    const double from = std::max(region_.stretched(i, lo), centre - reach);
    const double to = std::min(region_.stretched(i, hi), centre + reach);
    start[i] = region_.wraps[i] ? std::lerp(lo, hi, share)
                                : region_.unstretched(i, std::lerp(from, to, share));
    if (number % 2 == 1 && equations_.system().is_multiplicative(i) && region_.holds(i, 0) &&
        noise() < 0)
      start[i] = 0;
  }
  return start;
}

void DeflatedNewton::search() {
  Vector extinct = region_.guess;
  for (int i = 0; i < count(extinct); ++i) {
    if (equations_.system().is_multiplicative(i)) extinct[i] = 0;
  }
  std::vector<Vector> starts;
  for (const Vector& start :
       {region_.guess, region_.history, Vector(extinct.size(), 0.0), extinct}) {
    if (std::ranges::find(starts, start) == starts.end()) starts.push_back(start);
  }
  for (const Vector& start : starts) add_from(start);
  // Once half of the budget has brought nothing, the rest is not likely to.
  const double patience = budget_ / 2;
  double at_last_find = budget_;
  for (int number = 0; goes_on() && at_last_find - budget_ < patience; ++number) {
    while (goes_on() && add_deflated_from(spread_start(number))) at_last_find = budget_;
  }
  // Deflation hides a close twin, as beside a fold. The plain method comes to it from its side.
  for (const Vector& state : std::vector(found_)) {
    for (const double side : {10 * blur, -10 * blur}) {
      Vector start = state;
      for (int i = 0; i < count(start); ++i) start[i] += side * region_.size_at(i, state[i]);
      if (count(found_) < most_) add_from(start);
    }
  }
}

}  // namespace orbitau::core
