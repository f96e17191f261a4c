#include "orbitau/chart.hpp"

#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "diagram/chart.hpp"
#include "support/limits.hpp"

namespace orbitau {
namespace {

core::ChartOptions chart_request(const Model& model, const ChartOptions& options) {
  const auto axis_of = [&model](const Axis& axis) {
    if (!core::all_finite(axis.values)) core::refuse("the values of an axis have to be finite");
    return core::Axis{detail::Access::data(model).index_of(axis.parameter), axis.values};
  };
  if (options.threads < 0) core::refuse("the number of threads cannot be negative");
  core::limits::require(options.threads, core::limits::threads, "the number of threads");
  core::ChartOptions request{.x = axis_of(options.x),
                             .y = axis_of(options.y),
                             .tolerance = options.tolerance,
                             .threads = options.threads,
                             .start = detail::start_of(model, options.from, options.from_hopf)};
  for (const std::optional<Orbit>& start : options.starts)
    request.row_starts.push_back(detail::start_of(model, start, {}).orbit);
  return request;
}

}  // namespace

std::vector<std::optional<Orbit>> chart_starts(const Model& model, const ChartOptions& options,
                                               const OnProgress& on_progress) {
  return detail::watched(on_progress, "finding the first orbits", [&] {
    core::System system = detail::system_of(model, {options.x.parameter, options.y.parameter});
    std::vector<std::optional<Orbit>> starts;
    for (auto& start : core::row_starts(system, chart_request(model, options))) {
      starts.emplace_back();
      if (!start) continue;
      const core::PeriodicOrbit& orbit = core::solution_of(*start).orbit;
      starts.back() = detail::Access::orbit(
          {system.shared_model(), start->parameters, orbit, core::summarize(system, orbit), ""});
    }
    return starts;
  });
}

Chart chart(const Model& model, const ChartOptions& options, const OnProgress& on_progress) {
  return detail::watched(on_progress, "finding the first orbits", [&] {
    const std::size_t cells = options.x.values.size() * options.y.values.size();
    core::System system = detail::system_of(model, {options.x.parameter, options.y.parameter});
    core::Chart found = detail::forewarned(
        system, [&] { return core::compute_chart(system, chart_request(model, options)); },
        [](const core::Chart& result) { return result.failed > 0; });
    Chart result{.x = {model.parameter_name(options.x.parameter), options.x.values},
                 .y = {model.parameter_name(options.y.parameter), options.y.values},
                 .radius = std::move(found.radius),
                 .failed = found.failed,
                 .first_failure = found.first_failure};
    for (const std::vector<core::Stability>& row : found.stability) {
      std::ranges::transform(row, std::back_inserter(result.stability.emplace_back()),
                             [](core::Stability cell) { return static_cast<Stability>(cell); });
    }
    if (found.interrupted) {
      result.shortfall =
          core::formatted("interrupted, with {} of {} cells missing", found.failed, cells);
    } else if (found.failed > 0) {
      result.shortfall = core::formatted("{} of {} cells have no result; one is {}", found.failed,
                                         cells, found.first_failure);
    }
    return result;
  });
}

}  // namespace orbitau
