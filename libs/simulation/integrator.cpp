#include "simulation/integrator.hpp"

#include "algebra/random.hpp"

namespace orbitau::core {

Integrator::Progress::Progress(System& simulated, double step_tolerance, const PeriodicOrbit* past)
    : system(simulated),
      tolerance(step_tolerance),
      history(system, past),
      record(history.record(std::max(system.longest_delay(), 1e-100), degree)),
      state(history.initial_state()),
      sizes(system, record, state, tolerance),
      stages(system, record, history),
      time_unit(system.forced() ? system.forcing_period() : infinity) {
  if (system.longest_delay() > 0) time_unit = std::min(time_unit, system.longest_delay());
  if (time_unit < infinity) return;
  Vector slope(state.size());
  stages.evaluate(0, state, slope);
  const double rate = norm(slope) / norm(state);
  time_unit = std::isnormal(rate) ? 1 / rate : 1.0;
}

void Integrator::Progress::accept(View values) {
  for (int i = 0; i < count(state); ++i) {
    const View own = values.subspan(Index{i} * (degree + 1), degree + 1);
    state[i] = own.back();
    sizes.include(i, own.front(), own.back());
  }
}

double fastest_rate(const Integrator::Progress& progress,
                    std::span<const SparseLu::Entry> jacobian) {
  constexpr int settling_powers = 4;
  constexpr int measured_powers = 4;
  Vector vector(progress.state.size());
  Vector image(vector.size());
  Noise(1).fill(vector);
  double log_growth = 0;
  for (int power = -settling_powers; power < measured_powers; ++power) {
    std::ranges::fill(image, 0.0);
    for (const auto& [row, column, value] : jacobian)
      image[row] += progress.is_renewal(row) ? 0.0 : value * vector[column];
    const double growth = largest_magnitude(image);
    if (!std::isnormal(growth)) return growth;
    log_growth += power >= 0 ? std::log(growth) : 0.0;
    scale(image, 1 / growth);
    std::swap(vector, image);
  }
  return std::exp(log_growth / measured_powers);
}

}  // namespace orbitau::core
