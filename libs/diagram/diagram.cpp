#include "diagram/diagram.hpp"

#include "diagram/curve_set.hpp"
#include "diagram/orbit_tree.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/parallel.hpp"

namespace orbitau::core {
namespace {

void validate(System& system, const ParameterRange& range) {
  const std::string& name = system.model().parameters[range.parameter].name;
  const Range& within = range.within;
  if (!(within.width() > 0 && std::isfinite(within.width())))
    refuse("the range {:g}:{:g} of {} is empty; it has to rise", within.min, within.max, name);
  for (const double value : range.at) {
    if (!(value >= within.min && value <= within.max))
      refuse("--at: {} = {} is outside its range {:g}:{:g}", name, value, within.min, within.max);
  }
}

void validate(System& system, const DiagramOptions& options) {
  validate(system, options.x);
  if (options.y) validate(system, *options.y);
  if (options.y && options.y->parameter == options.x.parameter)
    refuse("--x and --y need different parameters");
  if (!options.y && !options.only.empty())
    refuse("--only chooses among curves, and so goes with --y");
  if (!options.orbits && system.forced())
    refuse("--no-orbits leaves nothing: a model with a period has no equilibria");
  if (!(options.max_step >= 0 && options.max_period >= 0) ||
      std::min({options.max_points, options.switches, options.threads}) < 0)
    refuse("the limits of a diagram cannot be negative");
  limits::require(options.max_points, limits::branch_points, "the number of points");
  limits::require(options.switches, limits::switches, "the number of generations");
  limits::require(options.threads, limits::threads, "the number of threads");
  options.accuracy.validate();
}

/// Sets the parameter to its own value, or to the nearest one in the range. It then no longer
/// follows the parameters that its default names.
double move_into(System& system, const ParameterRange& range) {
  const double value =
      std::clamp(system.parameter(range.parameter), range.within.min, range.within.max);
  for (const double end : {range.within.min, range.within.max}) {
    system.set_parameter(range.parameter, end);
    // Other violations merely end a branch, but nothing would notice a forcing that loses its
    // period.
    const std::string violation = system.violation().empty() ? system.period_violation() : "";
    if (!violation.empty())
      refuse("at {}: {}", system.describe_parameter(range.parameter), violation);
  }
  system.set_parameter(range.parameter, value);
  return value;
}

/// The curves of Hopf points belong to the equilibria.
bool wants_orbits(const DiagramOptions& options) {
  return options.orbits &&
         (options.only.empty() || std::ranges::any_of(options.only, [](EventType type) {
            return type != EventType::hopf;
          }));
}

template <class Parts>
void collect_shortfalls(std::vector<std::string>& all, const Parts& parts, const char* noun,
                        int first) {
  for (int k = 0; k < count(parts); ++k) {
    if (!parts[k].shortfall.empty())
      all.push_back(formatted("{} {}: {}", noun, first + k, parts[k].shortfall));
  }
}

/// A limit that the user has set is an understood end.
template <class Parts>
void accept_most_points(Parts& parts) {
  for (auto& part : parts) {
    const auto is_cause = [&part](const Ending& end) {
      return end.stop == Stop::max_points && end.reason == part.shortfall;
    };
    if (std::ranges::none_of(part.ends, is_cause)) continue;
    part.shortfall.clear();
    for (const Ending& end : part.ends) {
      if (end.falls_short() && end.stop != Stop::max_points) part.shortfall = end.reason;
    }
  }
}

std::vector<std::string> branch_shortfalls(const Diagram& diagram) {
  std::vector<std::string> all;
  collect_shortfalls(all, diagram.equilibria, "branch", 0);
  collect_shortfalls(all, diagram.orbits, "branch", count(diagram.equilibria));
  return all;
}

std::string shortfall_of(const Diagram& diagram) {
  std::vector<std::string> all = branch_shortfalls(diagram);
  collect_shortfalls(all, diagram.curves, "curve", 0);
  for (const Omission& omission : diagram.omissions) {
    if (omission.falls_short) all.push_back(omission.reason);
  }
  if (all.size() < 2) return all.empty() ? "" : all[0];
  return formatted("{} parts of the diagram fall short; the first is {}", all.size(), all[0]);
}

void add_branches(Diagram& diagram, System& system, const DiagramOptions& options, double home) {
  const bool linear = system.is_linear();
  const bool simulates = wants_orbits(options) && !linear;
  const Settings settings = system.settings();
  Simulated simulated{home, {}, ""};
  std::optional<Activity> activity(std::in_place, [&] {
    return system.forced() ? "" : simulates ? "equilibria, and a simulation" : "equilibria";
  });
  run_in_parallel(simulates ? 2 : 1, options.threads, [&](int task) {
    System own(system.shared_model(), settings);
    if (task == 1) {
      simulated = simulate_at(own, options, home);
    } else if (!own.forced()) {
      const Accuracy& accuracy = options.accuracy;
      diagram.equilibria = equilibrium_branches(
          own, {options.x.parameter,
                options.x.within,
                options.x.at,
                {std::min(accuracy.count, limits::multiplier_count), accuracy.tolerance},
                options.max_step,
                options.max_points});
    }
  });
  activity.reset();
  if (!system.forced() && diagram.equilibria.empty() && !is_interrupted())
    diagram.omissions.push_back(
        {formatted("no equilibrium was found{}; if there is one, give a guess with --equilibrium",
                   system.model().conserved.empty() ? "" : " that keeps to the levels")});
  for (const EquilibriumBranch& branch : diagram.equilibria) {
    for (const EquilibriumEvent& event : branch.events) {
      if (event.type != EventType::branch_point || event.multiplicity == 1) continue;
      diagram.omissions.push_back(
          {formatted("{} real roots vanish together at {:.10g}, so the equilibria that branch off "
                     "there may be missing",
                     event.multiplicity, event.point.value)});
    }
  }
  if (!wants_orbits(options)) return;
  if (linear && !system.forced()) {
    diagram.omissions.push_back({"the model is linear, so it has no branches of orbits"});
  } else {
    add_orbit_branches(diagram, system, options, std::move(simulated));
  }
}

}  // namespace

Diagram compute_diagram(System& system, const DiagramOptions& options) {
  validate(system, options);
  if (options.y) {
    const double own = system.parameter(options.y->parameter);
    if (move_into(system, *options.y) != own) {
      log::warn("the model's value of y is outside the box, so the curves start from {}",
                system.describe_parameter(options.y->parameter));
    }
  }
  const double home = move_into(system, options.x);
  if (const std::string violation = system.violation(); !violation.empty())
    refuse("at {}: {}", system.describe_parameter(options.x.parameter), violation);
  Diagram diagram;
  add_branches(diagram, system, options, home);
  if (diagram.equilibria.empty() && diagram.orbits.empty()) {
    poll();
    std::string reasons;
    for (const Omission& omission : diagram.omissions) reasons += "\n  " + omission.reason;
    give_up("there is no branch in this range:{}", reasons);
  }
  add_curves(diagram, system, options);
  if (options.max_points > 0) {
    accept_most_points(diagram.equilibria);
    accept_most_points(diagram.curves);
  }
  diagram.shortfall =
      is_interrupted() ? "interrupted, so parts of the diagram are missing" : shortfall_of(diagram);
  // The plane's outputs have no branches that could say this themselves.
  if (options.y) {
    for (const std::string& shortfall : branch_shortfalls(diagram))
      diagram.omissions.push_back({"curves may be missing, from " + shortfall});
  }
  return diagram;
}

}  // namespace orbitau::core
