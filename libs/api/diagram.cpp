#include "orbitau/diagram.hpp"

#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "api/equilibrium.hpp"
#include "diagram/diagram.hpp"
#include "families/equilibria/equilibrium_branch.hpp"

namespace orbitau {
namespace {

core::DiagramOptions diagram_request(const Model& model, const DiagramOptions& options) {
  if (options.solve.from_hopf)
    core::refuse("a diagram starts from all its Hopf points, and takes no from_hopf");
  if (!(options.effort >= 0 && std::isfinite(options.effort)))
    core::refuse("the effort has to be finite and at least 0, not {}", options.effort);
  std::vector<core::ParameterRange> axes;
  for (const std::optional<ParameterRange>& range : {std::optional(options.x), options.y}) {
    if (!range) continue;
    axes.push_back({detail::Access::data(model).index_of(range->parameter),
                    model.parameter_name(range->parameter),
                    {range->min, range->max},
                    range->at});
  }
  return {.request = detail::request_of(std::move(axes), options),
          .start = detail::start_of(model, options.solve.from, {}),
          .orbits = options.orbits,
          .only = options.only,
          .threads = options.threads,
          .box = detail::box_of(model, options.box),
          .effort = options.effort};
}

/// Fills the fields that all public branches and curves have.
template <class Part, class PublishPoint, class PublishEvent>
Part published_as(Part part, core::Branch found, PublishPoint point_of, PublishEvent event_of) {
  for (core::PointRecord& point : found.points) part.points.push_back(point_of(std::move(point)));
  for (core::Event& event : found.events) part.events.push_back(event_of(std::move(event)));
  for (const int end : {0, 1}) part.ends[end] = {found.ends[end].stop, found.ends[end].reason};
  part.shortfall = found.shortfall;
  return part;
}

void add_branch(Diagram& diagram, const core::System& system, int x, core::Branch found) {
  const std::optional<int> parent = found.parent;
  if (found.kind.solutions == core::Solutions::orbits) {
    const auto publish = [&](auto each) { return detail::published(system, x, std::move(each)); };
    return diagram.orbits.push_back(
        published_as(OrbitBranch{parent}, std::move(found), publish, publish));
  }
  const auto point_of = [&](const core::PointRecord& point) {
    return EquilibriumPoint{point.parameters[x], detail::published(system, point.parameters,
                                                                   core::equilibrium_of(point))};
  };
  const auto event_of = [&](const core::Event& event) {
    return EquilibriumEvent{std::get<EventType>(event.type),
                            point_of(event.point),
                            event.after,
                            event.errors[0],
                            event.criticality,
                            detail::unless_nan(event.point.period)};
  };
  diagram.equilibria.push_back(
      published_as(EquilibriumBranch{parent}, std::move(found), point_of, event_of));
}

Curve published_curve(const core::Model& model, int x, int y, core::Branch found) {
  const auto point_of = [&](const core::PointRecord& record) {
    CurvePoint point{record.parameters[x], record.parameters[y], detail::unless_nan(record.period),
                     record.unstable};
    for (const core::Range& range : record.ranges) {
      point.minima.push_back(range.min);
      point.maxima.push_back(range.max);
    }
    point.rates = detail::of_angles(model, record.rates);
    return point;
  };
  const auto event_of = [&](const core::Event& event) {
    return CurveEvent{std::get<CurveEventType>(event.type), point_of(event.point), event.after,
                      event.errors[0], event.errors[1]};
  };
  const Curve head{found.kind.solutions == core::Solutions::orbits, found.kind.curve.value()};
  return published_as(head, std::move(found), point_of, event_of);
}

}  // namespace

Diagram diagram(const Model& model, const DiagramOptions& options, const OnProgress& on_progress) {
  return detail::watched(on_progress, "following the branches", [&] {
    const core::DiagramOptions request = diagram_request(model, options);
    const std::vector<core::ParameterRange>& axes = request.request.axes;
    core::System system =
        detail::system_of(model, {options.x.parameter, options.y.value_or(options.x).parameter});
    core::Diagram found = detail::forewarned(
        system, [&] { return core::compute_diagram(system, request); },
        [&](const core::Diagram& result) {
          return !result.shortfall.empty() ||
                 (!result.branches.empty() &&
                  result.branches[0].kind.solutions == core::Solutions::orbits && !system.forced());
        });
    Diagram result{
        .x = options.x, .y = options.y, .states = model.states(), .shortfall = found.shortfall};
    result.x.parameter = axes[0].name;
    if (result.y) result.y->parameter = axes[1].name;
    for (core::Branch& branch : found.branches)
      add_branch(result, system, axes[0].parameter, std::move(branch));
    for (core::Branch& curve : found.curves)
      result.curves.push_back(
          published_curve(system.model(), axes[0].parameter, axes[1].parameter, std::move(curve)));
    for (auto& [x, y, equilibria, orbits, cover] : found.regions)
      result.regions.push_back({x, y, equilibria, orbits, std::move(cover)});
    for (const core::Omission& omission : found.omissions)
      result.omissions.push_back(omission.reason);
    return result;
  });
}

}  // namespace orbitau
