#include <set>

#include "analysis/undeclared.hpp"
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
  const auto derivatives = std::ranges::count_if(model.states, [](const core::State& state) {
    return state.kind == core::StateKind::renewal && state.derivative_of >= 0;
  });
  const auto renewals = std::ranges::count(shape.kinds, core::StateKind::renewal) - derivatives;
  for (const core::Delays::Delay& delay : system.all_delays().varying())
    description.varying_delays.push_back(print_expression(model, system.graph(), delay.node));
  if (shape.tail_rate > 0) description.decay_rate = shape.tail_rate;
  const bool has_delays = shape.longest_delay() > 0 || !description.varying_delays.empty();
  description.equation_class = renewals == system.states() ? "renewal"
                               : renewals > 0              ? "coupled"
                               : has_delays                ? "dde"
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
  for (int k = 0; k < core::count(shape.point_terms); ++k) {
    const double delay = shape.point_terms[k].delay;
    if (delay > 0 && system.graph().is_constant(linear.terms()[k].delay)) delays.insert(delay);
  }
  description.delays.assign(delays.begin(), delays.end());
  for (int k = 0; k < core::count(shape.integrals); ++k) {
    const core::StateIntegral& integral = shape.integrals[k];
    const core::Node& form = linear.integrals()[k].form;
    if (!system.graph().is_constant(form.args[1]) || !system.graph().is_constant(form.args[2]))
      continue;
    const bool is_tabulated = form.index == core::tabulated;
    const Description::DistributedDelay entry{
        model.states[integral.state].name, integral.window.near, integral.window.far,
        integral.window.separated && !is_tabulated, is_tabulated};
    if (entry.max_lag > entry.min_lag && std::ranges::count(description.distributed, entry) == 0)
      description.distributed.push_back(entry);
  }
  return description;
}

void describe_symmetries(core::System& system, Description& description) {
  const core::Model& model = system.model();
  for (const auto& [name, zero] : detail::of_angles(model, {})) description.angles.push_back(name);
  description.free_advances = core::count(system.linearization().invariants().rotations);
  for (const core::ConservedQuantity& law : model.conserved) {
    description.conserved.push_back(print_expression(model, model.graph, law.quantity) + " = " +
                                    print_expression(model, model.graph, law.level));
  }
  description.hints = core::undeclared_laws(system);
}

}  // namespace

Description describe(const Model& model) {
  return detail::translated([&] {
    core::System system = detail::system_of(model);
    Description description = description_of(system);
    describe_symmetries(system, description);
    description.parameters = model.parameters_in_order();
    return description;
  });
}

}  // namespace orbitau
