#include "io/description.hpp"

#include <set>

#include "floquet/essential.hpp"
#include "model/printer.hpp"

namespace orbitau::core {

Description describe(System& system) {
  const Model& model = system.model();
  const PeriodicOrbit anywhere =
      PeriodicOrbit::constant(Vector(system.states(), 0.0), 1, Mesh(), 1);
  const Linearization& linear = system.linearize(anywhere);
  const EquationShape& shape = linear.shape();
  Description description;
  const auto renewals = std::ranges::count(shape.kinds, StateKind::renewal);
  description.equation_class = renewals == system.states() ? "renewal"
                               : renewals > 0              ? "coupled"
                               : shape.longest_delay() > 0 ? "dde"
                                                           : "ode";
  description.neutral = is_neutral(shape);
  description.linear = system.is_linear();
  description.parameters = system.parameters();
  if (system.forced()) description.period = system.forcing_period();
  for (const NodeId time : model.breaks) description.breaks.push_back(system.value(time));
  for (int i = 0; i < system.states(); ++i) {
    const State& state = model.states[i];
    description.equations.push_back({state.name, state.kind,
                                     print_expression(model, model.graph, state.right_side),
                                     print_linearization(system, linear, i),
                                     print_expression(model, model.graph, state.history)});
  }
  std::set<double> delays;
  for (const PointTerm& term : shape.point_terms) {
    if (term.delay > 0) delays.insert(term.delay);
  }
  description.delays.assign(delays.begin(), delays.end());
  for (const auto& [state, window] : shape.integrals) {
    const Description::DistributedDelay entry{model.states[state].name, window};
    const auto is_same = [&entry](const Description::DistributedDelay& other) {
      return other.state == entry.state && other.window.near == entry.window.near &&
             other.window.far == entry.window.far &&
             other.window.separated == entry.window.separated;
    };
    if (window.far > window.near && std::ranges::none_of(description.distributed, is_same))
      description.distributed.push_back(entry);
  }
  return description;
}

}  // namespace orbitau::core
