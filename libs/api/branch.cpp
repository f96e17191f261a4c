#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "support/log.hpp"

namespace orbitau {
namespace {

core::BranchOptions request_of(const Model& model, const BranchOptions& options) {
  core::BranchOptions request;
  request.parameter = detail::Access::data(model).index_of(options.vary);
  request.target = options.to;
  request.accuracy = detail::accuracy_of(options.solve);
  request.start = detail::start_of(model, options.solve.from, options.solve.from_hopf);
  request.max_step = options.max_step;
  request.max_period = options.max_period;
  request.max_points = options.max_points;
  request.switches = options.switches;
  request.keep_orbits = options.keep_orbits;
  request.at = options.at;
  if (options.within) request.within = {options.within->first, options.within->second};
  return request;
}

void warn_if_saved_elsewhere(core::System& system, const core::BranchOptions& request) {
  const int parameter = request.parameter;
  const auto saved = request.start.orbit_parameters.find(parameter);
  if (saved == request.start.orbit_parameters.end() || system.settings().contains(parameter) ||
      saved->second == system.parameter(parameter))
    return;
  core::log::warn(
      "the branch starts at the model's {0}; to start where the orbit was saved, add --set {1}={2}",
      system.describe_parameter(parameter), system.model().parameters[parameter].name,
      saved->second);
}

void warn_of_first_coarse_point(const Branch& branch) {
  for (const BranchPoint& point : branch.points) {
    if (point.solution.spectrum.trivial_error.value_or(0) <= detail::large_error) continue;
    return core::log::warn(
        "the trivial multiplier is off by more than {:g}, first at {} = {:.8g}: the mesh is too "
        "coarse there",
        detail::large_error, branch.parameter, point.value);
  }
}

}  // namespace

BranchPoint detail::published(const core::System& system, core::BranchPoint point) {
  return {point.value, published(system, std::move(point.solution), std::move(point.summary))};
}

Event detail::published(const core::System& system, core::Event event) {
  return {.type = static_cast<EventType>(event.type),
          .point = published(system, std::move(event.point)),
          .after = event.after,
          .criticality = std::move(event.criticality),
          .error = unless_nan(event.error)};
}

Branch detail::published(const core::System& system, core::Branch found) {
  Branch branch{.stop = static_cast<Stop>(found.stop),
                .shortfall = std::move(found.shortfall),
                .parameter = system.model().parameters[found.parameter].name,
                .reason = std::move(found.reason)};
  branch.points.reserve(found.points.size());
  for (core::BranchPoint& point : found.points)
    branch.points.push_back(published(system, std::move(point)));
  for (core::Event& event : found.events)
    branch.events.push_back(published(system, std::move(event)));
  return branch;
}

Branch continue_branch(const Model& model, const BranchOptions& options,
                       const OnProgress& on_progress) {
  return detail::watched(on_progress, "finding the first orbit", [&] {
    core::System system = detail::system_of(model, {options.vary});
    core::BranchOptions request = request_of(model, options);
    warn_if_saved_elsewhere(system, request);
    struct {
      int points = 0, events = 0;
      double value = 0, period = 0;
    } last;
    request.on_point = [&](const core::Branch& so_far) {
      last = {core::count(so_far.points), core::count(so_far.events), so_far.points.back().value,
              so_far.points.back().solution.orbit.period};
      return !options.on_point || options.on_point(last.value, last.period);
    };
    const core::Activity activity([&] {
      return last.points == 0
                 ? ""
                 : core::formatted("point {}: {} = {:.8g}, period {:.6g}, {} events", last.points,
                                   options.vary, last.value, last.period, last.events);
    });
    Branch branch = detail::published(
        system, detail::forewarned(
                    system, [&] { return core::follow_branch(system, request); },
                    [](const core::Branch& result) { return !result.shortfall.empty(); }));
    if (request.accuracy.fixed()) warn_of_first_coarse_point(branch);
    return branch;
  });
}

}  // namespace orbitau
