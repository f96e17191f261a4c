#include "orbitau/diagram.hpp"

#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "api/equilibrium.hpp"
#include "diagram/diagram.hpp"

namespace orbitau {
namespace {

core::DiagramOptions diagram_request(const Model& model, const DiagramOptions& options) {
  if (options.solve.from_hopf)
    core::refuse("a diagram starts from all its Hopf points, and takes no from_hopf");
  const auto range_of = [&model](const ParameterRange& range) {
    return core::ParameterRange{
        detail::Access::data(model).index_of(range.parameter), {range.min, range.max}, range.at};
  };
  core::DiagramOptions request{.x = range_of(options.x),
                               .accuracy = detail::accuracy_of(options.solve),
                               .start = detail::start_of(model, options.solve.from, {}),
                               .max_step = options.max_step,
                               .max_period = options.max_period,
                               .max_points = options.max_points,
                               .switches = options.switches,
                               .orbits = options.orbits,
                               .threads = options.threads,
                               .keep_orbits = options.keep_orbits};
  if (options.y) request.y = range_of(*options.y);
  for (const EventType type : options.only)
    request.only.push_back(type);
  return request;
}

std::array<Ending, 2> published(const std::array<core::Ending, 2>& ends) {
  return {{{static_cast<Stop>(ends[0].stop), ends[0].reason},
           {static_cast<Stop>(ends[1].stop), ends[1].reason}}};
}

EquilibriumBranch published(core::System& system, int parameter,
                            const core::EquilibriumBranch& found) {
  const auto point_of = [&](const core::EquilibriumPoint& point) {
    system.set_parameter(parameter, point.value);
    return EquilibriumPoint{point.value, detail::published(system, point.equilibrium)};
  };
  EquilibriumBranch branch{found.parent, {}, {}, published(found.ends), found.shortfall};
  for (const core::EquilibriumPoint& point : found.points) branch.points.push_back(point_of(point));
  for (const core::EquilibriumEvent& event : found.events) {
    branch.events.push_back(
        {static_cast<EventType>(event.type), point_of(event.point), event.after, event.error});
    if (!event.hopf) continue;
    branch.events.back().criticality = event.hopf->criticality;
    branch.events.back().period = event.hopf->period();
  }
  return branch;
}

OrbitBranch published(const core::System& system, core::OrbitBranch found) {
  OrbitBranch branch{found.parent, {}, {}, published(found.ends), found.shortfall};
  for (core::BranchPoint& point : found.points)
    branch.points.push_back(detail::published(system, std::move(point)));
  for (core::Event& event : found.events)
    branch.events.push_back(detail::published(system, std::move(event)));
  return branch;
}

CurvePoint published(const core::Model& model, const core::CurvePoint& found) {
  CurvePoint point{found.x, found.y, detail::unless_nan(found.period), found.unstable};
  for (const core::Range& range : found.ranges) {
    point.minima.push_back(range.min);
    point.maxima.push_back(range.max);
  }
  point.rates = detail::of_angles(model, found.rates);
  return point;
}

Curve published(const core::Model& model, const core::Curve& found) {
  Curve curve{found.of_orbits, static_cast<EventType>(found.type), {}, {}, published(found.ends),
              found.shortfall};
  for (const core::CurvePoint& point : found.points)
    curve.points.push_back(published(model, point));
  for (const core::CurveEvent& event : found.events) {
    curve.events.push_back({static_cast<CurveEventType>(event.type), published(model, event.point),
                            event.after, event.x_error, event.y_error});
  }
  return curve;
}

}  // namespace

Diagram diagram(const Model& model, const DiagramOptions& options, const OnProgress& on_progress) {
  return detail::watched(on_progress, "following the branches", [&] {
    const core::DiagramOptions request = diagram_request(model, options);
    core::System system =
        detail::system_of(model, {options.x.parameter, options.y.value_or(options.x).parameter});
    core::Diagram found = detail::forewarned(
        system, [&] { return core::compute_diagram(system, request); },
        [&](const core::Diagram& result) {
          return !result.shortfall.empty() || (result.equilibria.empty() && !system.forced());
        });
    Diagram result{
        .x = options.x, .y = options.y, .states = model.states(), .shortfall = found.shortfall};
    result.x.parameter = model.parameter_name(result.x.parameter);
    if (result.y) result.y->parameter = model.parameter_name(result.y->parameter);
    for (const core::EquilibriumBranch& branch : found.equilibria)
      result.equilibria.push_back(published(system, request.x.parameter, branch));
    for (core::OrbitBranch& branch : found.orbits)
      result.orbits.push_back(published(system, std::move(branch)));
    for (const core::Curve& curve : found.curves)
      result.curves.push_back(published(system.model(), curve));
    for (const core::Omission& omission : found.omissions)
      result.omissions.push_back(omission.reason);
    return result;
  });
}

}  // namespace orbitau
