#include "equilibrium/hopf.hpp"

#include <numbers>

#include "simulation/history.hpp"
#include "simulation/simulation.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// Follows single roots along the parameter, to where their real part vanishes.
class RootTracker {
 public:
  RootTracker(System& system, int parameter)
      : system_(system), parameter_(parameter), equilibrium_(system) {}

  Equilibrium& equilibrium() { return equilibrium_; }

  /// Moves the equilibrium to another value of the parameter, in a few steps.
  bool walk(Vector& state, double from, double to) {
    constexpr int steps = 3;
    for (int k = 1; k <= steps; ++k) {
      system_.set_parameter(parameter_, std::lerp(from, to, static_cast<double>(k) / steps));
      if (!equilibrium_.find(state)) return false;
      state = equilibrium_.state();
    }
    return true;
  }

  /// The secant method. It gives up when it heads well out of center +- reach.
  std::optional<HopfPoint> cross(HopfPoint here, double center, double reach) {
    constexpr int most_steps = 50;
    const double size = here.value != 0 ? std::abs(here.value) : 1.0;
    double step = 1e-6 * size;
    Complex slope = 0;
    for (int iteration = 0; iteration < most_steps; ++iteration) {
      std::optional<HopfPoint> next = moved(here, step, slope);
      if (!next) {
        step *= iteration == 0 ? -1 : 0.4;
        continue;
      }
      if (std::abs(step) > 1e-9 * size) slope = (next->root.value - here.root.value) / step;
      here = std::move(*next);
      here.crossing_speed = slope.real();
      const Complex lambda = here.root.value;
      step = -lambda.real() / slope.real();
      if (!std::isfinite(step) || std::abs(here.value + step / 4 - center) > reach)
        return std::nullopt;
      if (std::abs(lambda.real()) <= 1e-14 * lambda.imag() ||
          std::abs(step) <= 4 * epsilon * std::abs(here.value))
        return here;
      const double longest = 0.25 * std::sqrt(std::norm(lambda) / std::norm(slope));
      step = std::clamp(step, -longest, longest);
    }
    return std::nullopt;
  }

 private:
  std::optional<HopfPoint> moved(const HopfPoint& here, double step, Complex slope) {
    HopfPoint next = here;
    next.value += step;
    const Complex predicted = next.root.value += slope * step;
    system_.set_parameter(parameter_, next.value);
    if (!equilibrium_.find(here.state) || !equilibrium_.polish(next.root)) return std::nullopt;
    next.state = equilibrium_.state();
    const bool same_root = std::norm(next.root.value - predicted) < 0.04 * std::norm(predicted);
    const bool oscillates = next.root.value.imag() > 1e-3 * std::abs(next.root.value.real());
    return same_root && oscillates ? std::optional(next) : std::nullopt;
  }

  System& system_;
  int parameter_;
  Equilibrium equilibrium_;
};

/// Launches the rightmost roots from several values of the parameter, and keeps the nearest
/// crossing.
class HopfSearch {
 public:
  HopfSearch(System& system, int parameter)
      : system_(system),
        parameter_(parameter),
        center_(system.parameter(parameter)),
        tracker_(system, parameter) {}

  [[nodiscard]] bool found_equilibrium() const { return found_equilibrium_; }

  std::optional<HopfPoint> from(const Vector& guess) {
    constexpr int widenings = 9;
    system_.set_parameter(parameter_, center_);
    if (!tracker_.equilibrium().find(guess)) return std::nullopt;
    found_equilibrium_ = true;
    const Vector state = tracker_.equilibrium().state();
    launch(center_);
    for (const double side : {-1.0, 1.0}) {
      Vector walked = state;
      double reached = center_;
      double distance = 0.125 * (center_ != 0 ? std::abs(center_) : 1.0);
      // A root that was real or far to the left at the centre may still cross nearer than the best.
      for (int k = 0; k < widenings && std::abs(reached - center_) < 0.6 * reach();
           ++k, distance *= 2) {
        double next = center_ + side * std::min(distance, 0.8 * reach());
        Vector trial = walked;
        for (int halvings = 0; halvings < 4 && !tracker_.walk(trial = walked, reached, next);
             ++halvings) {
          next = (next + reached) / 2;
          trial.clear();
        }
        if (trial.empty()) break;
        walked = trial;
        launch(reached = next);
      }
    }
    return best_;
  }

 private:
  [[nodiscard]] double reach() const { return best_ ? std::abs(best_->value - center_) : infinity; }

  void launch(double value) {
    const Vector state = tracker_.equilibrium().state();
    for (Root& root : tracker_.equilibrium().oscillating_roots()) {
      log::debug("characteristic root {:.6g}{:+.6g}i at {:.8g}", root.value.real(),
                 root.value.imag(), value);
      const std::optional<HopfPoint> hopf =
          tracker_.cross({value, state, std::move(root)}, center_, reach());
      if (hopf && std::abs(hopf->value - center_) < reach()) best_ = hopf;
    }
  }

  System& system_;
  int parameter_;
  double center_;
  RootTracker tracker_;
  std::optional<HopfPoint> best_;
  bool found_equilibrium_ = false;
};

/// Where the solution from the history lingers: another guess of the equilibrium.
Vector mean_of_simulation(System& system) {
  constexpr int steps = 400;
  Simulation simulation(system, 1e-5);
  const double until = system.longest_delay() > 0 ? 50 * system.longest_delay() : 1e100;
  try {
    while (simulation.steps() < steps && simulation.time() < until) simulation.step(until);
  } catch (const NoResult&) {
    return initial_state(system);
  }
  Vector mean(system.states(), 0.0);
  for (int k = 0; k < steps; ++k) {
    const double time = simulation.time() * (0.5 + 0.5 * k / steps);
    for (int i = 0; i < count(mean); ++i) mean[i] += simulation.record().value(i, time) / steps;
  }
  return mean;
}

PiecewisePolynomial oscillation(std::span<const Complex> vector, double amplitude, const Mesh& mesh,
                                int degree) {
  return PiecewisePolynomial::interpolating(
      mesh, degree, count(vector), [&](int /*piece*/, double phase, Span values) {
        const Complex turn = std::polar(amplitude, two_pi * phase);
        for (int i = 0; i < count(values); ++i) values[i] = (vector[i] * turn).real();
      });
}

}  // namespace

double HopfPoint::period() const { return two_pi / root.value.imag(); }

HopfPoint find_hopf_point(System& system, int parameter) {
  if (system.forced()) refuse("a model with a period has no equilibrium, and so no Hopf point");
  const double center = system.parameter(parameter);
  const std::string place = system.describe_parameter(parameter);
  HopfSearch search(system, parameter);
  std::optional<HopfPoint> hopf = search.from(equilibrium_guess(system));
  const bool guessed = std::ranges::any_of(
      system.model().states, [](const State& state) { return state.equilibrium != no_node; });
  if (!hopf && !(guessed && search.found_equilibrium())) {
    system.set_parameter(parameter, center);
    hopf = search.from(mean_of_simulation(system));
  }
  if (!search.found_equilibrium()) {
    give_up(
        "no equilibrium was found at {}; give a closer guess in a line 'equilibrium {} = ...'. It "
        "has to be isolated, which it is not if the model conserves a quantity",
        place, system.model().states[0].name);
  }
  if (!hopf) {
    give_up(
        "no Hopf point was found from {}: no pair of characteristic roots crosses the imaginary "
        "axis; "
        "try another value, or guess another equilibrium",
        place);
  }
  if (std::abs(hopf->value) < 4 * epsilon * std::abs(center)) hopf->value = 0;
  system.set_parameter(parameter, hopf->value);
  return *hopf;
}

std::optional<HopfPoint> hopf_point_within(System& system, int parameter,
                                           const PeriodicOrbit& orbit, double reach) {
  constexpr int samples = 8;
  const double center = system.parameter(parameter);
  HopfPoint near{center,
                 Vector(system.states()),
                 {{0, two_pi / orbit.period}, std::vector<Complex>(system.states())}};
  for (int i = 0; i < system.states(); ++i) {
    near.state[i] = orbit.profile.mean(i);
    for (int k = 0; k < samples; ++k) {
      const double phase = static_cast<double>(k) / samples;
      near.root.vector[i] +=
          (orbit.profile.value(i, phase) - near.state[i]) * std::polar(1.0, -two_pi * phase);
    }
    // The mean of a small orbit around zero is no measure of that state's size.
    if (std::abs(near.state[i]) < orbit.profile.rough_range(i).width()) near.state[i] = 0;
  }
  RootTracker tracker(system, parameter);
  std::optional<HopfPoint> hopf;
  if (tracker.equilibrium().find(near.state) && tracker.equilibrium().polish(near.root)) {
    near.state = tracker.equilibrium().state();
    hopf = tracker.cross(near, center, reach);
  }
  system.set_parameter(parameter, center);
  const bool matches = hopf && std::abs(hopf->value - center) <= reach &&
                       std::abs(hopf->period() / orbit.period - 1) < 0.05;
  return matches ? hopf : std::nullopt;
}

PiecewisePolynomial hopf_oscillation(System& system, const HopfPoint& hopf, const Mesh& mesh,
                                     int degree) {
  constexpr int samples = 7;
  constexpr int most_tries = 250;
  const Mesh probe_mesh = Mesh::uniform(4);
  const PeriodicOrbit rest = PeriodicOrbit::constant(hopf.state, hopf.period(), probe_mesh, 8);
  Vector units(system.states(), 0.0);
  complete_scales(system.linearize(rest), units);
  Vector times(samples);
  for (int k = 0; k < samples; ++k) times[k] = hopf.period() * k / samples;
  Vector at_rest(times.size() * system.states());
  Vector rows(at_rest.size());
  system.right_sides(rest, times, at_rest);

  double state_size = 0;
  double vector_size = 0;
  for (int i = 0; i < system.states(); ++i) {
    state_size = std::max(state_size, std::abs(hopf.state[i]) / units[i]);
    vector_size = std::max(vector_size, std::abs(hopf.root.vector[i]) / units[i]);
  }
  const auto nonlinearity = [&](double amplitude) {
    PeriodicOrbit probe = rest;
    add_scaled(probe.profile.coefficients(), 1,
               oscillation(hopf.root.vector, amplitude, probe_mesh, 8).coefficients());
    system.right_sides(probe, times, rows);
    double worst = all_finite(rows) ? 0 : infinity;
    for (int i = 0; i < system.states(); ++i) {
      const Complex rate = system.kind(i) == StateKind::differential ? hopf.root.value : 1.0;
      for (int k = 0; k < samples; ++k) {
        const double linear =
            (rate * hopf.root.vector[i] * std::polar(amplitude, two_pi * k / samples)).real();
        const double excess = rows[i * samples + k] - at_rest[i * samples + k] - linear;
        worst = std::max(worst,
                         std::abs(excess) / (std::abs(rate) * amplitude * vector_size * units[i]));
      }
    }
    return worst;
  };
  double amplitude = 0.01 * (state_size > 0 ? state_size : 1.0) / vector_size;
  int direction = 0;
  for (int tries = 0; tries < most_tries; ++tries) {
    const double share = nonlinearity(amplitude);
    const int wanted = share > 0.04 ? -1 : share < 0.01 ? 1 : 0;
    if (wanted == 0 || wanted == -direction)
      return oscillation(hopf.root.vector, amplitude, mesh, degree);
    direction = wanted;
    amplitude = std::ldexp(amplitude, direction);
  }
  give_up(
      "the equations are linear around this Hopf point, or have a kink there, so no isolated "
      "branch of orbits leaves it");
}

}  // namespace orbitau::core
