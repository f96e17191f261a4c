#include "orbitau/methods.hpp"

#include "analysis/compare.hpp"
#include "analysis/discretize.hpp"
#include "analysis/first_orbit.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau {
namespace {

/// With a warning where its parameters are not the model's.
core::PeriodicOrbit as_it_is(const Model& model, core::System& system, const Orbit& given) {
  const core::Start start = detail::start_of(model, given, {});
  const std::string& path = detail::Access::data(given).path;
  for (const auto& [index, value] : start.orbit_parameters) {
    if (std::abs(value - system.parameter(index)) <= 1e-14 * std::abs(value)) continue;
    core::log::warn(
        "{0} was computed at {1} = {2}, but the parameter is {3} here; to match it, add --set "
        "{1}={2}",
        path.empty() ? "the orbit" : path, system.model().parameters[index].name, value,
        system.parameter(index));
  }
  core::PeriodicOrbit orbit = detail::profile_of(given);
  core::fit_to_model(system, orbit, true);
  return orbit;
}

/// The given orbit, zero for a linear model, or else the one that solve finds.
core::PeriodicOrbit orbit_at_hand(const Model& model, core::System& system,
                                  const std::optional<Orbit>& given,
                                  const core::Accuracy& accuracy) {
  if (given) return as_it_is(model, system, *given);
  if (system.forced() && system.is_linear()) return zero_orbit(system, core::default_linear_degree);
  core::Analyzer analyzer(system, accuracy);
  core::Solution solution = core::solve_from_history(system, analyzer);
  core::poll();
  if (!solution.shortfall.empty()) core::log::warn("for the orbit, {}", solution.shortfall);
  return std::move(solution.orbit);
}

core::OperatorChoice choice_of(const DiscretizeOptions& options) {
  if (options.pieces < 0 || options.degree < 0 || options.count < 1)
    core::refuse("sizes and counts have to be positive");
  if (options.count != all_multipliers)
    core::limits::require(options.count, core::limits::multiplier_count,
                          "the count of multipliers");
  if (options.method == Method::eig_tmn &&
      (options.pieces > 1 || options.mesh == OperatorMesh::refined)) {
    core::refuse(
        "--method tmn uses one polynomial for the whole period, so it takes neither --pieces nor "
        "--mesh");
  }
  const bool refines = options.pieces > 0 && options.mesh == OperatorMesh::orbit;
  return {.method = static_cast<core::Method>(options.method),
          .mesh = static_cast<core::OperatorChoice::MeshKind>(refines ? OperatorMesh::refined
                                                                      : options.mesh),
          .pieces = options.pieces,
          .degree = options.degree,
          .count = options.count,
          .path = options.general ? core::Path::general : core::Path::fast};
}

}  // namespace

Solution discretize(const Model& model, const DiscretizeOptions& options,
                    const OnProgress& on_progress) {
  return detail::watched(on_progress, "computing the multipliers", [&] {
    const core::OperatorChoice choice = choice_of(options);
    core::System system = detail::system_of(model);
    Solution solution = detail::published_alone(
        system, core::discretize(system, orbit_at_hand(model, system, options.orbit, {}), choice),
        options.eigenfunctions);
    detail::warn_if_coarse(solution.spectrum);
    return solution;
  });
}

Comparison compare(const Model& model, const CompareOptions& options,
                   const OnProgress& on_progress) {
  return detail::watched(on_progress, "comparing the methods", [&] {
    constexpr int usual_intervals = 30;
    if (options.orbit && (options.intervals != 0 || options.degree != 0))
      core::refuse("--orbit is taken as it is, without --intervals or --degree");
    const core::Accuracy sizes{
        .intervals = options.intervals == 0 ? usual_intervals : options.intervals,
        .degree = options.degree};
    core::System system = detail::system_of(model);
    const core::Comparison found =
        core::compare(system, orbit_at_hand(model, system, options.orbit, sizes));
    Comparison comparison{.summary = found.summary, .shortfall = found.shortfall};
    if (found.reference) comparison.reference = detail::published(*found.reference);
    for (const core::ComparisonRow& row : found.rows) {
      comparison.rows.push_back(
          {{static_cast<Method>(row.method), row.pieces, row.degree, row.nodes},
           detail::unless_nan(row.trivial_error),
           detail::unless_nan(row.dominant_error),
           row.rho,
           row.seconds});
    }
    return comparison;
  });
}

}  // namespace orbitau
