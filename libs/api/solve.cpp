#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"

namespace orbitau {
namespace {

Eigenfunction sampled(const core::Eigenfunction& function, double period) {
  Eigenfunction result{detail::sample_phases(function.real.mesh(), function.real.degree())};
  for (int i = 0; i < function.real.states(); ++i) {
    std::vector<core::Complex>& row = result.values.emplace_back();
    for (const double phase : result.times) row.push_back(function.value(i, phase));
  }
  core::scale(result.times, period);
  return result;
}

}  // namespace

core::Accuracy detail::accuracy_of(const SolveOptions& options) {
  return {.tolerance = options.tolerance,
          .intervals = options.intervals,
          .degree = options.degree,
          .count = options.count,
          .relative = options.relative,
          .path = options.general ? core::Path::general : core::Path::fast};
}

core::Start detail::start_of(const Model& model, const std::optional<Orbit>& from,
                             const std::optional<NearHopf>& from_hopf) {
  const core::Model& equations = *Access::data(model).model;
  if (from && from_hopf) core::refuse("from and from_hopf exclude each other");
  if (from_hopf && equations.forced())
    core::refuse("--from-hopf: a model with a period has no equilibrium, and so no Hopf point");
  core::Start start;
  if (from_hopf)
    start.hopf = {Access::data(model).index_of(from_hopf->parameter), from_hopf->value};
  if (!from) return start;
  const OrbitData& given = Access::data(*from);
  if (given.model->state_names() != equations.state_names())
    core::refuse("the orbit's states are not the model's");
  start.orbit = profile_of(*from);
  for (int k = 0; k < core::count(equations.parameters); ++k) {
    const auto same = std::ranges::find(given.model->parameters, equations.parameters[k].name,
                                        &core::Parameter::name);
    if (same != given.model->parameters.end())
      start.orbit_parameters[k] = given.parameters[same - given.model->parameters.begin()];
  }
  return start;
}

Solution detail::published(const core::System& system, core::Solution solution,
                           core::OrbitSummary summary) {
  const core::Discretization& used = solution.discretization;
  return {.orbit = Access::orbit({system.shared_model(), std::move(solution.parameters),
                                  std::move(solution.orbit), std::move(summary), ""}),
          .period_error = unless_nan(solution.period_error),
          .spectrum = published(solution.spectrum, solution.verdict),
          .shortfall = std::move(solution.shortfall),
          .discretization = {static_cast<Method>(used.method), used.mesh.pieces(), used.degree,
                             used.nodes()}};
}

Solution detail::published_alone(core::System& system, core::Solution solution,
                                 int eigenfunctions) {
  std::vector<Eigenfunction> functions;
  try {
    if (eigenfunctions > 0) {
      for (const core::Eigenfunction& each : core::eigenfunctions(system, solution, eigenfunctions))
        functions.push_back(sampled(each, solution.orbit.period));
    }
  } catch (const core::Interrupted&) {
    if (solution.shortfall.empty()) solution.shortfall = "interrupted before the eigenfunctions";
  }
  core::OrbitSummary summary = core::summarize(system, solution.orbit);
  Solution result = published(system, std::move(solution), std::move(summary));
  result.eigenfunctions = std::move(functions);
  return result;
}

Solution solve(const Model& model, const SolveOptions& options, const OnProgress& on_progress) {
  return detail::watched(on_progress, "solving", [&] {
    core::System system = detail::system_of(model);
    core::Analyzer analyzer(system, detail::accuracy_of(options));
    const core::Start start = detail::start_of(model, options.from, options.from_hopf);
    core::Solution found = detail::advised(
        system, [&] { return core::solve(system, analyzer, start); },
        [](const core::Solution& result) {
          return !result.shortfall.empty() ||
                 (result.verdict.stability != core::Stability::stable &&
                  core::has_further_one(result.spectrum));
        });
    Solution solution = detail::published_alone(system, std::move(found), options.eigenfunctions);
    if (options.intervals > 0) detail::warn_if_coarse(solution.spectrum);
    return solution;
  });
}

}  // namespace orbitau
