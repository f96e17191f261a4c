#include "orbit/orbit_search.hpp"

#include "algebra/sparse_lu.hpp"
#include "model/angles.hpp"
#include "model/tail_share.hpp"
#include "orbit/leveling.hpp"
#include "orbit/unwinding.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr double step_tolerance = 1e-7;
constexpr double rough_threshold = 0.05;
constexpr double first_threshold = 3e-3;
constexpr double last_threshold = 1e-5;
constexpr long most_work = 60'000'000;

/// The record keeps so many numbers, or more where many states would leave it few steps.
bool is_too_long(const Record& record) {
  constexpr Index usual_numbers = 4'000'000;
  constexpr Index most_numbers = 40'000'000;
  constexpr int wanted_steps = 4000;
  return record.stored_numbers() > (record.pieces() > wanted_steps ? usual_numbers : most_numbers);
}

/// The response of an equation with constant coefficients to constant states.
std::vector<SparseLu::Entry> constant_response(LinearEquation& equation) {
  const EquationShape& shape = equation.shape();
  const Vector now{0.0};
  Vector coefficients(shape.terms());
  equation.coefficients(now, coefficients);
  const double* coefficient = coefficients.data();
  std::vector<SparseLu::Entry> entries;
  entries.reserve(shape.terms());
  for (const PointTerm& term : shape.point_terms)
    entries.push_back({term.equation, term.state, *coefficient++});
  for (const IntegralTerm& term : shape.integral_terms) {
    const StateIntegral& integral = shape.integrals[term.integral];
    const Vector panels = integral.window.panels();
    const QuadratureRule& rule = gauss_legendre(8);
    double mass = 0;
    for (int k = 0; k + 1 < count(panels); ++k) {
      for (int j = 0; j < count(rule.nodes); ++j) {
        const double lag = from_local(rule.nodes[j], panels[k], panels[k + 1]);
        double value = 0;
        equation.kernel(term.integral, now, View(&lag, 1), Span(&value, 1));
        mass += (panels[k + 1] - panels[k]) / 2 * rule.weights[j] * value *
                integral.window.shape_at(lag);
      }
    }
    entries.push_back({term.equation, integral.state, *coefficient++ * mass});
  }
  return entries;
}

/// Newton's correction from a constant state. The Jacobian is shifted by a share of each row's
/// size, so that on a line of equilibria the rounding of the right-hand sides stays small.
Vector distances_to_equilibrium(System& system, View state, View rates, View sizes) {
  constexpr double shift = 1e-10;
  const double period = system.longest_delay() > 0 ? system.longest_delay() : 1.0;
  PeriodicOrbit rest = PeriodicOrbit::constant(state, period, Mesh::uniform(4), 4);
  rest.profile.set_advance(system.angles().advance({}, rates, period));
  Vector distances(state.size());
  system.right_sides(rest, Vector{0.0}, distances);
  std::vector<SparseLu::Entry> entries = constant_response(system.linearize(rest));
  Vector rows(state.size(), std::numeric_limits<double>::min() / epsilon);
  for (int i = 0; i < count(state); ++i) {
    distances[i] -= rest.profile.advance(i) / period;
    if (system.kind(i) != StateKind::renewal) continue;
    distances[i] -= state[i];
    entries.push_back({i, i, -1.0});
  }
  for (SparseLu::Entry& entry : entries) {
    if (!std::isfinite(entry.value)) entry.value = 0;
    if (sizes[entry.row] > 0)
      rows[entry.row] += std::abs(entry.value) * sizes[entry.column] / sizes[entry.row];
  }
  for (int i = 0; i < count(state); ++i) entries.push_back({i, i, -shift * rows[i]});
  SparseLu factors;
  if (factors.factor(count(state), entries)) factors.solve(distances);
  return system.angles().relative(std::move(distances));
}

}  // namespace

OrbitSearch::OrbitSearch(System& system, const PeriodicOrbit* history, long most_steps)
    : system_(system),
      leveled_(history_on_levels(system, history)),
      simulation_(system, step_tolerance, leveled_ ? &*leveled_ : history),
      most_steps_(most_steps),
      threshold_(first_threshold) {}

bool OrbitSearch::has_budget() const {
  return simulation_.steps() < most_steps_ && simulation_.work() < most_work;
}

// Newton's method would have to take such a state to zero through ever smaller scales.
void OrbitSearch::drop_dying_states(const Recurrence& recurrence, PeriodicOrbit& orbit) const {
  const Record& record = simulation_.record();
  for (int i = 0; i < system_.states(); ++i) {
    if (system_.is_angle(i)) continue;
    const double start = recurrence.end - recurrence.period;
    const double last = record.range(i, start, recurrence.end).magnitude();
    const double before =
        record.range(i, std::max(record.start(), start - recurrence.period), start).magnitude();
    if (last > 0.9 * before || last > 1e-3 * simulation_.range(i).magnitude()) continue;
    for (int k = 0; k < orbit.profile.pieces(); ++k)
      std::fill_n(orbit.profile.at(k, i), orbit.profile.terms(), 0.0);
  }
}

void OrbitSearch::advance() {
  // A guess does not need the far tails of infinite delays, which would take most of the time.
  constexpr double rough_tail = 1e-5;
  const TailShare rough(system_, rough_tail);
  constexpr long fewest_steps = 40;
  const double start = simulation_.time();
  const double span =
      std::max(system_.longest_delay(), system_.forced() ? system_.forcing_period() : 0.0);
  const long goal = simulation_.steps() + std::max(fewest_steps, simulation_.steps() / 5);
  // Steps grow without bound on an equilibrium of an ordinary equation, so the time is bounded too.
  const double farthest = start > 0 ? 4 * (start + span) : span > 0 ? 20 * span : 1e100;
  while (simulation_.time() < farthest && has_budget() &&
         (simulation_.steps() < goal || simulation_.time() < start + span)) {
    simulation_.step(std::min(farthest, simulation_.time() + time_for_a_radian()));
    const Record& record = simulation_.record();
    if (is_too_long(record) && simulation_.steps() % 256 == 0) {
      simulation_.forget_before(record.times()[record.pieces() / 4]);
    }
  }
  if (system_.model().has_angles)
    unwound_ = without_advance(system_, simulation_.record(), system_.longest_delay());
}

// An angle that turns evenly makes no error that would keep the steps within a turn.
double OrbitSearch::time_for_a_radian() const {
  const Record& record = simulation_.record();
  if (!system_.model().has_angles || simulation_.steps() == 0) return infinity;
  const int last = record.pieces() - 1;
  const double start = record.times()[last];
  Vector gains(system_.states(), 0.0);
  for (int i = 0; i < count(gains); ++i) {
    if (system_.is_angle(i))
      gains[i] = record.value(last, i, record.end()) - record.value(last, i, start);
  }
  return (record.end() - start) / largest_magnitude(system_.angles().relative(std::move(gains)));
}

Range OrbitSearch::whole_range(int state) const {
  return system_.is_angle(state) ? watched().range(state, watched().start(), watched().end())
                                 : simulation_.range(state);
}

Vector OrbitSearch::rates() const {
  const Record& record = simulation_.record();
  const double from = std::max(0.9 * record.end(), record.start());
  Vector found;
  for (const Rotation& rotation : system_.angles().rotations()) {
    found.push_back(
        (record.value(rotation.pivot, record.end()) - record.value(rotation.pivot, from)) /
        (record.end() - from));
  }
  return found;
}

// A state that dies out is measured against what it once was, so that it does not hold up the rest.
Vector OrbitSearch::recent_sizes(double from) const {
  Vector sizes(system_.states());
  for (int i = 0; i < count(sizes); ++i) {
    const Range recent = watched().range(i, from, simulation_.time());
    sizes[i] = std::max({recent.width(), 1e-3 * whole_range(i).width(), 1e-3 * recent.magnitude()});
  }
  return sizes;
}

// A state that is tiny but grows, as between the spikes of a population, is not at rest.
bool OrbitSearch::is_at_rest(double from) const {
  const double middle = (from + simulation_.time()) / 2;
  for (int i = 0; i < system_.states(); ++i) {
    const Range earlier = watched().range(i, from, middle);
    const Range later = watched().range(i, middle, simulation_.time());
    const double noise = 30 * step_tolerance * later.magnitude();
    const double small = 30 * step_tolerance * whole_range(i).width();
    const bool keeps_sign = later.min > 0 || later.max < 0;
    if (std::max(earlier.width(), later.width()) > noise + small) return false;
    if (keeps_sign && later.width() > 1.5 * earlier.width() + noise) return false;
  }
  return true;
}

// After a fast transient the slow states have not had time to move, and look at rest.
bool OrbitSearch::is_near_equilibrium() const {
  constexpr double near = 1e3 * step_tolerance;
  Vector state(system_.states());
  Vector sizes(state.size());
  for (int i = 0; i < count(state); ++i) {
    state[i] = simulation_.record().value(i, simulation_.time());
    sizes[i] = whole_range(i).magnitude();
  }
  const Vector distances = distances_to_equilibrium(system_, state, rates(), sizes);
  for (int i = 0; i < count(state); ++i) {
    if (!(std::abs(distances[i]) <= near * sizes[i])) return false;
  }
  return true;
}

bool OrbitSearch::has_come_to_rest() const {
  return checks_at_rest_ >= 2 && !system_.forced() && is_near_equilibrium();
}

RecentMotion OrbitSearch::recent_motion() const {
  /// So many amplitudes fall in order by chance once in 8! = 40320 times.
  constexpr int windows = 8;
  const double from = std::max(simulation_.time() / 2, watched().start());
  RecentMotion motion{.time = simulation_.time(),
                      .steps = simulation_.steps(),
                      .at_rest = has_come_to_rest(),
                      .speeds = system_.angles().advance({}, rates(), 1),
                      .window = (simulation_.time() - from) / windows,
                      .sizes = recent_sizes(from)};
  motion.ranges.resize(windows);
  for (int i = 0; i < system_.states(); ++i) {
    const Range whole = whole_range(i);
    motion.moved = motion.moved || whole.width() > 1e-12 * whole.magnitude();
    motion.state.push_back(simulation_.record().value(i, motion.time));
    for (int k = 0; k < windows; ++k) {
      motion.ranges[k].push_back(
          watched().range(i, from + k * motion.window, from + (k + 1) * motion.window));
    }
  }
  return motion;
}

double OrbitSearch::Guess::distance_to(const System& system, const PeriodicOrbit& other) const {
  double distance = std::abs(orbit.period / (periods_of(other) * other.period) - 1);
  for (int i = 0; i < system.states(); ++i) {
    if (system.is_angle(i)) continue;  // its extremes depend on the phase
    const Range own = orbit.profile.rough_range(i);
    const Range theirs = other.profile.rough_range(i);
    const double gap = std::max(std::abs(own.min - theirs.min), std::abs(own.max - theirs.max));
    if (sizes[i] > 0) distance = std::max(distance, gap / std::max(sizes[i], theirs.width()));
  }
  return distance;
}

PeriodicOrbit OrbitSearch::last_on_steps() const {
  PeriodicOrbit orbit = orbit_on_steps(system_, simulation_.record(), recurrence_.value());
  drop_dying_states(recurrence_.value(), orbit);
  return orbit;
}

std::optional<OrbitSearch::Guess> OrbitSearch::next() {
  constexpr int most_intervals = 2000;
  while (has_budget()) {
    advance();
    const Record& record = simulation_.record();
    const double from = std::max(simulation_.time() / 2, watched().start());
    checks_at_rest_ = is_at_rest(from) ? checks_at_rest_ + 1 : 0;
    if (simulation_.time() >= restless_until_ && has_come_to_rest()) break;
    if (simulation_.time() > 1e90) break;
    if (checks_at_rest_ > 0 && !system_.forced()) continue;  // what repeats then is noise
    // A slow transient, as with a long delay, gets one rough guess.
    const bool impatient = simulation_.steps() > usual_steps / 5 && !recurrence_;
    const Vector sizes = recent_sizes(from);
    for (const Recurrence& candidate : recurrences(system_, watched(), from, sizes)) {
      if (!(candidate.mismatch <= (impatient ? rough_threshold : threshold_)) ||
          !advance_over(system_, record, candidate))
        continue;
      log::debug("at t = {:.6g}, after {} steps, the solution repeats after {:.8g} to {:.1e}",
                 simulation_.time(), simulation_.steps(), candidate.period, candidate.mismatch);
      threshold_ = std::clamp(candidate.mismatch / 10, last_threshold, first_threshold);
      recurrence_ = candidate;
      Guess guess{fit_orbit(system_, record, candidate, most_intervals), candidate.mismatch, sizes,
                  candidate.mismatch <= last_threshold};
      drop_dying_states(candidate, guess.orbit);
      return guess;
    }
  }
  return std::nullopt;
}

}  // namespace orbitau::core
