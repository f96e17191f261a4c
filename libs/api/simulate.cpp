#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "simulation/time_series.hpp"

namespace orbitau {

TimeSeries simulate(const Model& model, const SimulationOptions& options,
                    const OnProgress& on_progress) {
  return detail::watched(on_progress, "simulating", [&] {
    constexpr double finest_step_error = 1e-13;
    if (!(options.tolerance > 0 && options.tolerance < 1))
      core::refuse("the tolerance has to lie between 0 and 1, not at {}", options.tolerance);
    if (options.tolerance < finest_step_error)
      core::refuse("--tol is past the limit of {:g} for a simulation", finest_step_error);
    if (options.samples < 0 || options.samples == 1)
      core::refuse("a simulation needs at least 2 samples");
    core::System system = detail::system_of(model);
    core::TimeSeries found = core::simulate(
        system,
        {.until = options.until, .tolerance = options.tolerance, .samples = options.samples});
    return TimeSeries{std::move(found.times), std::move(found.states), model.states(),
                      std::move(found.shortfall)};
  });
}

}  // namespace orbitau
