#include "orbitau/chart.hpp"

#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "bifurcation/chart.hpp"
#include "support/limits.hpp"

namespace orbitau {

Chart chart(const Model& model, const ChartOptions& options, const OnProgress& on_progress) {
  return detail::watched(on_progress, "finding the first orbits", [&] {
    const auto axis_of = [&model](const Axis& axis) {
      if (!core::all_finite(axis.values)) core::refuse("the values of an axis have to be finite");
      return core::Axis{detail::Access::data(model).index_of(axis.parameter), axis.values};
    };
    if (options.threads < 0) core::refuse("the number of threads cannot be negative");
    core::limits::require(options.threads, core::limits::threads, "the number of threads");
    const std::size_t cells = options.x.values.size() * options.y.values.size();
    core::System system = detail::system_of(model);
    core::Chart found = core::compute_chart(
        system, {.x = axis_of(options.x),
                 .y = axis_of(options.y),
                 .tolerance = options.tolerance,
                 .threads = options.threads,
                 .start = detail::start_of(model, options.from, options.from_hopf)});
    Chart result{.x = {model.parameter_name(options.x.parameter), options.x.values},
                 .y = {model.parameter_name(options.y.parameter), options.y.values},
                 .radius = std::move(found.radius),
                 .failed = found.failed};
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
