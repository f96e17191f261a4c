#include "equilibrium/nonlinear_scales.hpp"

#include <map>

#include "characteristic/characteristic_matrix.hpp"
#include "equilibrium/steady_motion.hpp"

namespace orbitau::core {
namespace {

/// The rates that no state's unit changes: each state's own, that of each pair that drive each
/// other, and one over the delay.
Range natural_rates(const CharacteristicMatrix& matrix) {
  std::map<std::pair<int, int>, double> couplings;
  const Vector bounds = matrix.term_bounds(0, 0);
  for (int k = 0; k < count(bounds); ++k) {
    const CharacteristicMatrix::Term& term = matrix.terms()[k];
    if (matrix.is_differential(term.row)) couplings[{term.row, term.column}] += bounds[k];
  }
  Range rates;
  for (const auto& [place, size] : couplings) {
    const auto back = couplings.find({place.second, place.first});
    if (back != couplings.end() && std::isnormal(size * back->second))
      rates.include(std::sqrt(size * back->second));
  }
  if (matrix.memory() > 0) rates.include(1 / matrix.memory());
  return rates;
}

/// The least distance at which change(distance) is large, or half of all that it ever gets. It is
/// zero if nothing changes.
double distance_of_change(const std::function<double(double)>& change, double distance) {
  constexpr double large = 0.3;
  constexpr double rounding = 1e-9;
  // These span 36 decades either way.
  constexpr int most_steps = 30;
  constexpr double factor = 16;
  double reached = change(distance);
  for (int steps = 0; reached < large; ++steps) {
    const double further = change(factor * distance);
    if (reached > rounding && further < 2 * reached) break;  // it has saturated
    if (steps == most_steps) return 0;
    distance *= factor;
    reached = further;
  }
  const double wanted = std::min(large, reached / 2);
  for (const double step : {factor, 2.0}) {
    for (int steps = 0; change(distance / step) >= wanted; ++steps, distance /= step) {
      if (steps == most_steps) return 0;  // a kink has no scale
    }
  }
  return distance;
}

}  // namespace

void fill_nonlinear_scales(System& system, View state, Span scales) {
  // Each state takes dozens of factorizations. The states of a large model are mostly alike, so
  // the couplings hand on what these first ones show.
  constexpr int most_probed = 12;
  if (std::ranges::count(scales, 0.0) == 0 || system.linearization().is_state_free()) return;
  const double period = system.longest_delay() > 0 ? system.longest_delay() : 1.0;
  Vector balanced(scales.begin(), scales.end());
  CharacteristicMatrix matrix;
  const auto move_to = [&](View at) {
    const PeriodicOrbit rest = steady_orbit(system, at, period);
    Linearization& linear = system.linearize(rest);
    complete_scales(linear, balanced);
    return matrix.assign(linear, balanced);
  };
  const Range rates = move_to(state) ? natural_rates(matrix) : Range{};
  if (!(rates.width() >= 0)) return;
  const auto determinants = [&] {
    const Complex turn(0.8, 0.6);  // off both axes, where no root is likely
    return std::array{matrix.factored_at(rates.min * turn).log_determinant(),
                      matrix.factored_at(rates.max * turn).log_determinant()};
  };
  const std::array at_rest = determinants();
  for (int i = 0, probed = 0; i < count(scales) && probed < most_probed; ++i) {
    if (scales[i] != 0) continue;
    ++probed;
    const auto change = [&](double distance) {
      Vector moved(state.begin(), state.end());
      moved[i] += distance;
      if (!move_to(moved)) return infinity;
      const std::array there = determinants();
      const double size = std::abs(std::exp(there[0] - at_rest[0]) - 1.0) +
                          std::abs(std::exp(there[1] - at_rest[1]) - 1.0);
      return std::isnan(size) ? infinity : size;
    };
    scales[i] = distance_of_change(change, balanced[i]);
  }
}

}  // namespace orbitau::core
