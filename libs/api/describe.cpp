#include <set>

#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "floquet/essential.hpp"
#include "model/printer.hpp"

namespace orbitau {
namespace {

Description description_of(core::System& system) {
  const core::Model& model = system.model();
  const auto anywhere =
      core::PeriodicOrbit::constant(core::Vector(system.states(), 0.0), 1, core::Mesh(), 1);
  const core::Linearization& linear = system.linearize(anywhere);
  const core::EquationShape& shape = linear.shape();
  Description description;
  const auto renewals = std::ranges::count(shape.kinds, core::StateKind::renewal);
  description.equation_class = renewals == system.states() ? "renewal"
                               : renewals > 0              ? "coupled"
                               : shape.longest_delay() > 0 ? "dde"
                                                           : "ode";
  description.neutral = core::is_neutral(shape);
  description.linear = system.is_linear();
  if (system.forced()) description.period = system.forcing_period();
  for (const core::NodeId time : model.breaks) description.breaks.push_back(system.value(time));
  for (int i = 0; i < system.states(); ++i) {
    const core::State& state = model.states[i];
    description.equations.push_back({state.name, state.kind == core::StateKind::renewal,
                                     print_expression(model, model.graph, state.right_side),
                                     print_linearization(system, linear, i),
                                     print_expression(model, model.graph, state.history)});
  }
  std::set<double> delays;
  for (const core::PointTerm& term : shape.point_terms) {
    if (term.delay > 0) delays.insert(term.delay);
  }
  description.delays.assign(delays.begin(), delays.end());
  for (const core::StateIntegral& integral : shape.integrals) {
    const Description::DistributedDelay entry{model.states[integral.state].name,
                                              integral.window.near, integral.window.far,
                                              integral.window.separated};
    if (entry.max_lag > entry.min_lag && std::ranges::count(description.distributed, entry) == 0)
      description.distributed.push_back(entry);
  }
  return description;
}

}  // namespace

Description describe(const Model& model) {
  return detail::translated([&] {
    core::System system = detail::system_of(model);
    Description description = description_of(system);
    description.parameters = model.parameters_in_order();
    return description;
  });
}

}  // namespace orbitau
