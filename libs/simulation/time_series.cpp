#include "simulation/time_series.hpp"

#include "simulation/simulation.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

TimeSeries simulate(System& system, const SimulationOptions& options) {
  constexpr Index most_stored_numbers = 40'000'000;
  constexpr long round_number = 1000;
  if (!(options.until > 0 && std::isfinite(options.until)))
    refuse("the end of a simulation has to be a positive time");
  limits::require(static_cast<double>(options.samples) * system.states(), limits::samples,
                  "the number of sampled values");
  Simulation simulation(system, options.tolerance);
  const Record& record = simulation.record();
  TimeSeries series;
  const Activity activity(
      [&] { return formatted("t = {:.6g} of {:g}", simulation.time(), options.until); });
  try {
    while (simulation.time() < options.until) {
      if (record.stored_numbers() > most_stored_numbers) {
        give_up("the simulation stopped at t = {:.8g}, at the limit of {} steps", simulation.time(),
                simulation.steps());
      }
      simulation.step(options.until);
    }
    series.shortfall = simulation.shortfall();
  } catch (const Interrupted&) {
    series.shortfall = formatted("interrupted at t = {:.8g}", simulation.time());
  } catch (const NoResult& failure) {
    series.shortfall = failure.what();
  }

  const long thousands =
      std::min(1 + simulation.steps() / round_number, 1 + 1000L / system.states());
  const long gaps = simulation.time() == 0 ? 0
                    : options.samples > 0  ? options.samples - 1
                                           : thousands * round_number;
  series.states.resize(system.states());
  int piece = 0;
  for (long k = 0; k <= gaps; ++k) {
    const double time =
        k == gaps ? simulation.time()
                  : simulation.time() * static_cast<double>(k) / static_cast<double>(gaps);
    piece = record.piece_at(time, piece);
    series.times.push_back(time);
    for (int i = 0; i < system.states(); ++i)
      series.states[i].push_back(record.value(piece, i, time));
  }
  return series;
}

}  // namespace orbitau::core
