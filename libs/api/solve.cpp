#include "api/conversions.hpp"
#include "bifurcation/branch.hpp"

namespace orbitau {
namespace {

using detail::Access;

core::Accuracy accuracy_of(const SolveOptions& options) {
  return {.tolerance = options.tolerance,
          .intervals = options.intervals,
          .degree = options.degree,
          .count = options.count,
          .relative = options.relative};
}

core::Start start_of(const core::Model& model, const SolveOptions& options) {
  if (options.from && options.from_hopf) core::refuse("from and from_hopf exclude each other");
  core::Start start;
  if (options.from_hopf)
    start.hopf = {model.parameter_index(options.from_hopf->parameter), options.from_hopf->value};
  if (!options.from) return start;
  const detail::OrbitData& given = Access::data(*options.from);
  if (given.model->state_names() != model.state_names())
    core::refuse("the orbit's states are not the model's");
  start.orbit = given.orbit;
  for (int k = 0; k < core::count(model.parameters); ++k) {
    const auto same = std::ranges::find(given.model->parameters, model.parameters[k].name,
                                        &core::Parameter::name);
    if (same != given.model->parameters.end())
      start.orbit_parameters[k] = given.parameters[same - given.model->parameters.begin()];
  }
  return start;
}

Solution published(const core::System& system, core::Solution solution) {
  return {Access::orbit(
              {system.shared_model(), std::move(solution.orbit), std::move(solution.parameters)}),
          detail::unless_nan(solution.period_error),
          detail::published(solution.spectrum, solution.verdict), std::move(solution.shortfall)};
}

}  // namespace

Solution solve(const Model& model, const SolveOptions& options) {
  return detail::translated([&] {
    core::System system(Access::data(model).model, Access::data(model).settings);
    core::Analyzer analyzer(system, accuracy_of(options));
    return published(system, core::solve(system, analyzer, start_of(system.model(), options)));
  });
}

Branch continue_branch(const Model& model, const BranchOptions& options) {
  return detail::translated([&] {
    core::System system(Access::data(model).model, Access::data(model).settings);
    const auto on_point = [&options](const core::Branch& so_far) {
      return !options.on_point || options.on_point(so_far.points.back().value,
                                                   so_far.points.back().solution.orbit.period);
    };
    core::Branch found = core::follow_branch(
        system,
        {system.model().parameter_index(options.vary), options.to, accuracy_of(options.solve),
         start_of(system.model(), options.solve), options.max_step, options.max_period,
         options.max_points, options.switches, true, on_point});
    Branch branch{{}, {}, static_cast<Stop>(found.stop), std::move(found.shortfall)};
    for (core::BranchPoint& point : found.points)
      branch.points.push_back({point.value, published(system, std::move(point.solution))});
    for (core::Event& event : found.events) {
      branch.events.push_back(
          {static_cast<EventType>(event.type),
           {event.point.value, published(system, std::move(event.point.solution))}});
    }
    return branch;
  });
}

}  // namespace orbitau
