#include "diagram/diagram.hpp"

#include "diagram/plane.hpp"
#include "families/orbits/offsets.hpp"
#include "model/offsets.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/parallel.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

void validate(System& system, const DiagramOptions& options) {
  const std::vector<ParameterRange>& axes = options.request.axes;
  options.request.validate();
  for (const ParameterRange& axis : axes) {
    const auto [min, max] = axis.within;
    if (!std::isfinite(max - min))
      refuse("the range {:g}:{:g} of {} has to be finite", min, max, axis.name);
    for (const double value : axis.at) {
      if (value < min || value > max)
        refuse("--at: {} = {} is outside its range {:g}:{:g}", axis.name, value, min, max);
    }
  }
  if (count(axes) == 2 && axes[0].parameter == axes[1].parameter)
    refuse("--x and --y need different parameters");
  if (count(axes) == 1 && !options.only.empty())
    refuse("--only chooses among curves, and so goes with --y");
  if (!options.orbits && system.forced())
    refuse("--no-orbits leaves nothing: a model with a period has no equilibria");
  if (options.threads < 0) refuse("the number of threads cannot be negative");
  limits::require(options.request.limits.switches, limits::switches, "the number of generations");
  limits::require(options.threads, limits::threads, "the number of threads");
}

/// Sets the parameter to its own value, or to the nearest one in the range, and tells whether that
/// is another. It then no longer follows the parameters that its default names.
bool move_into(System& system, const ParameterRange& range) {
  const double own = system.parameter(range.parameter);
  for (const double end : {range.within.min, range.within.max}) {
    system.set_parameter(range.parameter, end);
    require_declarations(system, range.parameter);
  }
  system.set_parameter(range.parameter, std::clamp(own, range.within.min, range.within.max));
  return system.parameter(range.parameter) != own;
}

Diagram survey_all(System& system, const DiagramOptions& options) {
  Survey survey(system, system.settings(), options, false);
  survey.run();
  std::vector<Region> regions;
  // It catches an interrupt, which the shortfall then tells.
  run_in_parallel(count(options.request.axes) - 1, 1,
                  [&](int /*task*/) { regions = explore_plane(system, options, survey); });
  log::debug("the diagram took the work {:.2g} on this thread", work_done);
  Diagram diagram = survey.explorer().finish();
  diagram.regions = std::move(regions);
  return diagram;
}

Diagram survey_without_offsets(System& system, DiagramOptions options) {
  const std::unique_ptr<System> shifted = without_offsets(system);
  if (!shifted) return survey_all(system, options);
  const Model& model = shifted->model();
  options.start = without_offsets(model, std::move(options.start));
  for (auto& [state, range] : options.box)
    range = {range.min - model.states[state].offset, range.max - model.states[state].offset};
  Diagram diagram = survey_all(*shifted, options);
  for (Branch& branch : diagram.branches) restore_offsets(model, branch);
  for (Branch& curve : diagram.curves) restore_offsets(model, curve);
  return diagram;
}

}  // namespace

Diagram compute_diagram(System& system, const DiagramOptions& options) {
  validate(system, options);
  const std::vector<ParameterRange>& axes = options.request.axes;
  if (count(axes) == 2 && move_into(system, axes[1])) {
    log::warn("the model's value of y is outside the box, so the curves start from {}",
              system.describe_parameter(axes[1].parameter));
  }
  move_into(system, axes[0]);
  if (const std::string violation = system.violation(); !violation.empty())
    refuse("at {}: {}", system.describe_parameter(axes[0].parameter), violation);
  Diagram diagram = survey_without_offsets(system, options);
  if (diagram.branches.empty() && diagram.curves.empty()) {
    poll();
    std::string reasons;
    for (const Omission& omission : diagram.omissions) reasons += "\n  " + omission.reason;
    give_up("there is no branch in this range:{}", reasons);
  }
  if (is_interrupted()) diagram.shortfall = "interrupted, so parts of the diagram are missing";
  return diagram;
}

}  // namespace orbitau::core
