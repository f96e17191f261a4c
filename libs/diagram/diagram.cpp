#include "diagram/diagram.hpp"

#include <numeric>

#include "diagram/explorer.hpp"
#include "equilibrium/centers.hpp"
#include "families/equilibria/equilibrium_branch.hpp"
#include "families/orbits/orbit_record.hpp"
#include "model/angles.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/parallel.hpp"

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

std::vector<std::string> shortfalls_of(const std::vector<Branch>& branches, const char* noun) {
  std::vector<std::string> all;
  for (int k = 0; k < count(branches); ++k) {
    if (!branches[k].shortfall.empty())
      all.push_back(formatted("{} {}: {}", noun, k, branches[k].shortfall));
  }
  return all;
}

std::string shortfall_of(const Diagram& diagram) {
  std::vector<std::string> all = shortfalls_of(diagram.branches, "branch");
  std::ranges::copy(shortfalls_of(diagram.curves, "curve"), std::back_inserter(all));
  for (const Omission& omission : diagram.omissions) {
    if (omission.falls_short) all.push_back(omission.reason);
  }
  if (all.size() < 2) return all.empty() ? "" : all[0];
  return formatted("{} parts of the diagram fall short; the first is {}", all.size(), all[0]);
}

/// Gives the explorer the seeds that lie on no other branch.
class Survey {
 public:
  using Stage = Explorer::Stage;

  Survey(System& system, const DiagramOptions& options)
      : system_(system),
        options_(options),
        x_(options.request.axes[0]),
        home_(system.settings()),
        explorer_(system, options) {}

  Diagram run() {
    const bool wants_orbits = explorer_.is_wanted(Stage::orbits);
    const bool is_linear = system_.is_linear();
    const bool simulates = wants_orbits && !is_linear;
    std::optional<Activity> activity(std::in_place, [&] {
      return !simulates ? "" : system_.forced() ? "a simulation" : "equilibria, and a simulation";
    });
    run_in_parallel(simulates ? 2 : 1, options_.threads, [&](int task) {
      if (task == 1) return simulate_at(home_.at(x_.parameter));
      if (explorer_.is_wanted(Stage::equilibria)) add_equilibria(simulates ? 1 : options_.threads);
    });
    activity.reset();
    if (wants_orbits && is_linear && !system_.forced()) {
      explorer_.omit("the model is linear, so it has no branches of orbits");
    } else if (wants_orbits && !is_interrupted()) {
      add_orbits();
    }
    explorer_.explore(Stage::curves, options_.threads);
    return explorer_.finish();
  }

 private:
  void add_equilibria(int threads) {
    // The ends and the middle are avoided, since a model is often singular at round values.
    Vector shares{0.4871, 0.9913, 0.0087};
    // Further rates of steady rotations come in over the ends, each pair from a fold.
    if (!system_.angles().rotations().empty()) shares.insert(shares.end(), {0.99991, 0.00009});
    Vector values{home_.at(x_.parameter)};
    for (const double share : shares)
      values.push_back(std::lerp(x_.within.min, x_.within.max, share));
    for (const double value : values) explorer_.explore_equilibria_at(value, threads);
    if (explorer_.branches(Stage::equilibria) > 0 || is_interrupted()) return;
    explorer_.omit(
        formatted("no equilibrium was found{}; if there is one, give a guess with --equilibrium",
                  system_.model().conserved.empty() ? "" : " that keeps to the levels"));
  }

  /// Or starts from the options' orbit, if they have one.
  void simulate_at(double value) {
    System own(system_.shared_model(), home_);
    own.set_parameter(x_.parameter, value);
    try {
      Analyzer analyzer(own, options_.request.accuracy);
      simulated_ = orbit_record(own, solve(own, analyzer, options_.start));
    } catch (const Interrupted&) {
      // The diagram's shortfall says so.
    } catch (const std::runtime_error& failure) {
      if (failure_.empty()) failure_ = failure.what();
    }
  }

  void follow_orbit(PointRecord orbit, std::string name) {
    explorer_.add(
        {Seed::Role::solution, {Solutions::orbits}, {.point = std::move(orbit)}, std::move(name)});
    explorer_.explore(Stage::orbits, options_.threads);
  }

  /// A center lies on no branch of equilibria, since it is on its level at one value only.
  void add_centers() {
    if (system_.forced() || system_.model().conserved.empty() || is_interrupted()) return;
    for (HopfPoint& center : centers_near(system_, x_.parameter, home_.at(x_.parameter))) {
      double& value = center.parameters[x_.parameter];
      const double inside = std::clamp(value, x_.within.min, x_.within.max);
      if (std::abs(std::exchange(value, inside) - inside) > center.error) continue;
      const Event origin = hopf_event(system_, center);
      explorer_.add({Seed::Role::hopf,
                     {Solutions::orbits},
                     origin,
                     "the center at " + short_place(options_.request, origin.point)});
    }
    explorer_.explore(Stage::orbits, options_.threads);
  }

  void add_orbits() {
    const double home = home_.at(x_.parameter);
    if (system_.forced() && system_.has_zero_solution()) {
      follow_orbit(orbit_record(system_, zero_orbit(system_, 1)), "the zero solution");
    }
    explorer_.explore(Stage::orbits, options_.threads);
    add_centers();
    // Where nothing else shows an orbit, the model's own value may just be an unlucky one.
    const bool given = options_.start.orbit.has_value();
    for (const double value :
         {std::midpoint(x_.within.min, x_.within.max), x_.within.max, x_.within.min}) {
      if (!simulated_ && !given && value != home && explorer_.branches(Stage::orbits) == 0)
        simulate_at(value);
    }
    if (simulated_) {
      follow_orbit(*simulated_, "the orbit at " + short_place(options_.request, *simulated_));
    } else if (!failure_.empty() && !is_interrupted()) {
      // What follows the diagnosis is advice for solve.
      explorer_.omit(formatted("no branch from {} at {} = {:.8g}: {}",
                               given ? "the given orbit" : "a simulation", x_.name, home,
                               failure_.substr(0, failure_.find("; "))),
                     given);
    }
  }

  System& system_;
  const DiagramOptions& options_;
  const ParameterRange& x_;
  Settings home_;
  Explorer explorer_;
  /// The orbit that a simulation has found, and why the first one found none.
  std::optional<PointRecord> simulated_;
  std::string failure_;
};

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
  Diagram diagram = Survey(system, options).run();
  if (diagram.branches.empty()) {
    poll();
    std::string reasons;
    for (const Omission& omission : diagram.omissions) reasons += "\n  " + omission.reason;
    give_up("there is no branch in this range:{}", reasons);
  }
  diagram.shortfall =
      is_interrupted() ? "interrupted, so parts of the diagram are missing" : shortfall_of(diagram);
  // The plane's outputs have no branches that could say this themselves.
  if (count(axes) == 2) {
    for (const std::string& shortfall : shortfalls_of(diagram.branches, "branch"))
      diagram.omissions.push_back({"curves may be missing, from " + shortfall});
  }
  return diagram;
}

}  // namespace orbitau::core
