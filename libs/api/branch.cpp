#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "support/log.hpp"

namespace orbitau {
namespace {

void warn_if_saved_elsewhere(core::System& system, const core::Start& start, int parameter) {
  const auto saved = start.orbit_parameters.find(parameter);
  if (saved == start.orbit_parameters.end() || system.settings().contains(parameter) ||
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

BranchPoint detail::published(const core::System& system, int parameter, core::PointRecord record) {
  auto& [summary, solution] = std::any_cast<core::RecordedOrbit&>(record.solution);
  return {record.parameters[parameter], published(system, std::move(solution), std::move(summary))};
}

Event detail::published(const core::System& system, int parameter, core::Event event) {
  return {.type = std::get<EventType>(event.type),
          .point = published(system, parameter, std::move(event.point)),
          .after = event.after,
          .criticality = std::move(event.criticality),
          .error = unless_nan(event.errors[0])};
}

Branch continue_branch(const Model& model, const BranchOptions& options,
                       const OnProgress& on_progress) {
  return detail::watched(on_progress, "finding the first orbit", [&] {
    core::System system = detail::system_of(model, {options.vary});
    const int parameter = detail::Access::data(model).index_of(options.vary);
    core::ParameterRange x = core::range_of(system, parameter);
    if (options.within) x.within = {options.within->first, options.within->second};
    x.at = options.at;
    x.target = options.to;
    const core::Request request = detail::request_of({x}, options);
    const core::Start start = detail::start_of(model, options.solve.from, options.solve.from_hopf);
    warn_if_saved_elsewhere(system, start, parameter);
    struct {
      int points = 0, events = 0;
      double value = 0, period = 0;
    } last;
    const auto observer = [&](const core::Branch& so_far) {
      const core::PointRecord& point = so_far.points.back();
      last = {core::count(so_far.points), core::count(so_far.events), point.parameters[parameter],
              point.period};
      return !options.on_point || options.on_point(last.value, last.period);
    };
    const core::Activity activity([&] {
      return last.points == 0
                 ? ""
                 : core::formatted("point {}: {} = {:.8g}, period {:.6g}, {} events", last.points,
                                   options.vary, last.value, last.period, last.events);
    });
    core::Branch found = detail::forewarned(
        system, [&] { return core::continue_orbit(system, start, request, observer); },
        [](const core::Branch& result) { return !result.shortfall.empty(); });
    Branch branch{.stop = found.ends[1].stop,
                  .shortfall = found.shortfall,
                  .parameter = x.name,
                  .reason = found.ends[1].reason};
    for (core::PointRecord& point : found.points)
      branch.points.push_back(detail::published(system, parameter, std::move(point)));
    for (core::Event& event : found.events)
      branch.events.push_back(detail::published(system, parameter, std::move(event)));
    if (request.accuracy.fixed()) warn_of_first_coarse_point(branch);
    return branch;
  });
}

}  // namespace orbitau
