#include "diagram/attractors.hpp"

#include "equilibrium/steady_motion.hpp"
#include "model/tail_share.hpp"
#include "orbit/fit.hpp"
#include "simulation/simulation.hpp"
#include "support/errors.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

/// The orbit that the record's second half repeats, if it has not died out.
std::optional<PeriodicOrbit> repeated_orbit(System& system, const Simulation& simulation,
                                            double tolerance) {
  constexpr double repeats = 0.01;  // of the amplitude, which is near enough for Newton's method
  constexpr int most_intervals = 400;
  const Record& record = simulation.record();
  const double from = record.end() / 2;
  Vector sizes;
  bool moves = system.forced();
  for (int i = 0; i < system.states(); ++i) {
    const Range recent = record.range(i, from, record.end());
    const double noise = 100 * tolerance * simulation.range(i).magnitude();
    sizes.push_back(std::max(recent.width(), noise));
    moves = moves || recent.width() > noise;
  }
  for (const Recurrence& candidate :
       moves ? recurrences(system, record, from, sizes) : std::vector<Recurrence>{}) {
    if (candidate.mismatch < repeats) return fit_orbit(system, record, candidate, most_intervals);
  }
  return std::nullopt;
}

}  // namespace

Attractor simulate_briefly(System& system, View history, double effort) {
  constexpr double tolerance = 1e-4;
  constexpr double most_steps = 600;
  // In evaluations of one equation. It bounds the steps of large models, and of long integrals.
  constexpr double most_work = 1e5;
  constexpr double most_delays = 200;
  constexpr double work_of_step = 200;
  const TailShare rough(system, tolerance);
  const double span =
      std::max(system.longest_delay(), system.forced() ? system.forcing_period() : 0.0);
  const double until = span > 0 ? most_delays * effort * span : 1e100;
  std::optional<PeriodicOrbit> constant;
  if (!history.empty())
    constant = PeriodicOrbit::constant(history, span > 0 ? span : 1.0, Mesh(), 1);
  Attractor found;
  try {
    Simulation simulation(system, tolerance, constant ? &*constant : nullptr);
    while (simulation.time() < until &&
           static_cast<double>(simulation.steps()) < most_steps * effort &&
           static_cast<double>(simulation.work()) < most_work * effort)
      simulation.step(until);
    spend(work_of_step * static_cast<double>(simulation.steps()));
    for (int i = 0; i < system.states(); ++i)
      found.state.push_back(simulation.record().value(i, simulation.time()));
    found.state = coordinates_of(system, SteadyMotion{found.state, {}});
    if (!system.model().has_angles) found.orbit = repeated_orbit(system, simulation, tolerance);
  } catch (const std::runtime_error&) {
    // A solution that blows up, or has no value, shows nothing that attracts.
  }
  return found;
}

}  // namespace orbitau::core
