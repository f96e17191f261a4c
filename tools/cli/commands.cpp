#include "commands.hpp"

#include "models.hpp"
#include "outputs.hpp"
#include "requests.hpp"
#include "terminal.hpp"

namespace orbitau::cli {
namespace {

/// Each command returns what fell short of the request, or "".
class Job {
 public:
  explicit Job(const Arguments& arguments)
      : arguments_(arguments), model_(model_from(arguments)), outputs_(arguments, model_) {}

  std::string solve() {
    return deliver(
        run(orbitau::solve, solve_options(arguments_, model_, SolveOptions{}.tolerance)));
  }
  std::string equilibrium() {
    if (arguments_.has("--all"))
      return deliver(run(all_equilibria, equilibria_options(arguments_)));
    for (const char* flag : {"--box", "--state"}) {
      if (arguments_.has(flag)) refuse(flag, " goes with --all");
    }
    const Equilibrium found = run(orbitau::equilibrium, equilibrium_options(arguments_));
    outputs_.deliver(found);
    if (!found.reason.empty() && found.shortfall.empty())
      warn_unless_in_table("undecided: " + found.reason);
    return found.shortfall;
  }
  std::string multipliers() {
    return deliver(run(discretize, discretize_options(arguments_, model_)));
  }
  std::string compare() {
    return deliver(run(orbitau::compare, compare_options(arguments_, model_)));
  }
  std::string follow() { return deliver(run(continue_branch, branch_options(arguments_, model_))); }
  std::string diagram() {
    const Diagram found = run(orbitau::diagram, diagram_options(arguments_, model_));
    outputs_.write("--save-all", [&](const std::string& folder) { save_orbits(found, folder); });
    return deliver(found);
  }
  std::string chart() { return deliver(run(orbitau::chart, chart_options(arguments_, model_))); }
  std::string simulate() { return deliver(run(orbitau::simulate, simulation_options(arguments_))); }
  std::string check() {
    outputs_.show(describe(model_));
    return "";
  }

  [[nodiscard]] bool lost_an_output() const { return outputs_.failed(); }

 private:
  template <class Result, class Options>
  Result run(Result (*call)(const Model&, const Options&, const OnProgress&),
             const Options& options) {
    return call(model_, options, watch_terminal());
  }

  template <class Result>
  std::string deliver(const Result& result) {
    outputs_.deliver(result);
    return result.shortfall;
  }

  std::string deliver(const Solution& solution) {
    outputs_.write_text("--save", [&] { return solution.orbit.to_json(); });
    outputs_.write_text("--profile", [&] { return to_csv(solution.orbit.profile()); });
    outputs_.write_text("--eigenfunctions", [&] { return eigenfunctions_to_csv(solution); });
    outputs_.deliver(solution);
    if (!solution.spectrum.reason.empty() && solution.spectrum.reason != solution.shortfall)
      warn_unless_in_table("undecided: " + solution.spectrum.reason);
    return solution.shortfall;
  }

  std::string deliver(const Branch& branch) {
    outputs_.write_text("--save", [&] {
      const bool ends_at_rest = branch.stop == Stop::hopf && branch.points.size() > 1;
      return branch.points.at(branch.points.size() - (ends_at_rest ? 2 : 1))
          .solution.orbit.to_json();
    });
    outputs_.write("--save-all", [&](const std::string& folder) { save_orbits(branch, folder); });
    outputs_.deliver(branch);
    if (branch.stop != Stop::reached && branch.shortfall != branch.reason)
      warn_unless_in_table(branch.reason);
    return branch.shortfall;
  }

  void warn_unless_in_table(const std::string& message) const {
    if (!outputs_.shows_table()) say(LogLevel::warning, message);
  }

  const Arguments& arguments_;
  Model model_;
  Outputs outputs_;
};

}  // namespace

Status run_command(const Arguments& arguments) {
  if (arguments.command == "models") {
    const std::vector<BundledModel> models = installed_models();
    write_file(standard_output, arguments.has("--json") ? to_json(models) : to_text(models));
    return Status::done;
  }
  const std::map<std::string, std::string (Job::*)()> commands{{"solve", &Job::solve},
                                                               {"multipliers", &Job::multipliers},
                                                               {"compare", &Job::compare},
                                                               {"continue", &Job::follow},
                                                               {"chart", &Job::chart},
                                                               {"simulate", &Job::simulate},
                                                               {"check", &Job::check},
                                                               {"diagram", &Job::diagram},
                                                               {"equilibrium", &Job::equilibrium}};
  Job job(arguments);
  const std::string shortfall = (job.*commands.at(arguments.command))();
  if (!shortfall.empty()) say(LogLevel::error, shortfall);
  if (job.lost_an_output()) return Status::bad_input;
  return shortfall.empty() ? Status::done : Status::fell_short;
}

}  // namespace orbitau::cli
