#include "commands.hpp"

#include <filesystem>

#include "analysis/first_orbit.hpp"
#include "bundled.hpp"
#include "io/json.hpp"
#include "io/orbit_file.hpp"
#include "io/output_file.hpp"
#include "language/parse.hpp"
#include "plot/plots.hpp"
#include "reports.hpp"
#include "requests.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "terminal.hpp"

namespace orbitau::cli {

using namespace core;

namespace {

/// Beyond this, a discretization is poor enough to deserve a warning.
constexpr double large_error = 1e-3;

/// Finds any output that could not be written, before the work starts.
void check_outputs(const Arguments& arguments, const std::string& model) {
  if (arguments.has("--plot")) require_picture_format(arguments.text("--plot"));
  if (arguments.has("--keep-script") && !arguments.has("--plot"))
    refuse("--keep-script goes with --plot");
  std::map<std::filesystem::path, std::string> claimed;
  const auto claim = [&claimed](const std::string& path, const std::string& owner) {
    std::error_code unresolved;
    const std::filesystem::path real =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, unresolved), unresolved);
    if (unresolved || std::filesystem::is_other(real, unresolved)) return;
    const auto [entry, added] = claimed.emplace(real, owner);
    if (!added) refuse("{} would overwrite {}: both are {}", owner, entry->second, path);
  };
  for (const char* flag : {"--save", "--csv", "--plot", "--profile", "--eigenfunctions"}) {
    if (!arguments.has(flag)) continue;
    if (claimed.empty()) claim(model, "the model");
    require_writable(arguments.text(flag));
    claim(arguments.text(flag), flag);
  }
  if (arguments.has("--keep-script")) require_writable(arguments.text("--plot") + ".gp");
  if (!arguments.has("--save-all")) return;
  std::error_code shows_below;
  std::filesystem::create_directories(arguments.text("--save-all"), shows_below);
  require_writable(arguments.text("--save-all") + "/point-0001.json");
}

class Job {
 public:
  Job(const Arguments& arguments, const std::shared_ptr<const Model>& model)
      : arguments_(arguments), model_(*model), system_(model, settings_from(arguments, *model)) {}

  std::string solve() {
    Analyzer analyzer(system_, accuracy_from(arguments_, Accuracy{}.tolerance));
    const Solution solution = core::solve(system_, analyzer, start_from(arguments_, system_));
    return deliver_solution(solution, analyzer.accuracy().fixed());
  }

  std::string multipliers() {
    const OperatorChoice choice = operator_from(arguments_);
    return deliver_solution(discretize(system_, orbit_at_hand({}), choice), true);
  }

  std::string compare() {
    constexpr int usual_intervals = 30;
    Accuracy sizes = accuracy_from(arguments_, Accuracy{}.tolerance);
    if (arguments_.has("--orbit") && (sizes.fixed() || sizes.degree > 0))
      refuse("--orbit is taken as it is, without --intervals or --degree");
    if (!sizes.fixed()) sizes.intervals = usual_intervals;
    const Comparison comparison = core::compare(system_, orbit_at_hand(sizes));
    deliver(comparison, [&] { return comparison_table(comparison); });
    return "";
  }

  std::string follow() {
    BranchOptions options = branch_from(arguments_, system_);
    std::optional<Progress> progress(std::in_place, shows_progress());
    options.on_point = [&](const Branch& so_far) {
      return progress->update([&] {
        return formatted("point {}: {}, period {:.6g}, {} events", so_far.points.size(),
                         system_.describe_parameter(options.parameter),
                         so_far.points.back().solution.orbit.period, so_far.events.size());
      });
    };
    const Branch branch = follow_branch(system_, options);
    progress.reset();
    deliver(branch, [&] { return branch_table(model_, branch); });
    save_orbits(branch);
    const auto is_poor = [](const BranchPoint& point) {
      return point.solution.spectrum.trivial_error > large_error;
    };
    if (const auto poor = std::ranges::find_if(branch.points, is_poor);
        poor != branch.points.end() && options.accuracy.fixed()) {
      log::warn(
          "the trivial multiplier is off by more than {:g}, first at {} = {:.8g}: the mesh is too "
          "coarse there",
          large_error, model_.parameters[branch.parameter].name, poor->value);
    }
    if (branch.stop != Stop::reached && branch.shortfall != branch.reason &&
        arguments_.has("--json"))
      log::warn("{}", branch.reason);
    return branch.shortfall;
  }

  std::string chart() {
    ChartOptions options = chart_from(arguments_, system_);
    const std::size_t cells = options.x.values.size() * options.y.values.size();
    std::optional<Progress> progress(std::in_place, shows_progress());
    options.on_progress = [&](int done) {
      return progress->update([&] { return formatted("cell {} of {}", done, cells); });
    };
    const Chart chart = compute_chart(system_, options);
    progress.reset();
    deliver(chart, [&] { return chart_table(model_, chart); });
    if (chart.interrupted)
      return formatted("interrupted, with {} of {} cells missing", chart.failed, cells);
    return chart.failed == 0 ? ""
                             : formatted("{} of {} cells have no result; one is {}", chart.failed,
                                         cells, chart.first_failure);
  }

  std::string simulate() {
    constexpr double finest_step_error = 1e-13;
    const SimulationOptions options{
        .until = arguments_.positive("--until", 0),
        .tolerance = accuracy_from(arguments_, SimulationOptions{}.tolerance).tolerance,
        .samples = arguments_.whole("--samples", 0, 2, limits::samples)};
    if (options.tolerance < finest_step_error)
      refuse("--tol is past the limit of {:g} for a simulation", finest_step_error);
    const TimeSeries series = core::simulate(system_, options);
    deliver(series, [&] { return series_table(model_, series); });
    return series.shortfall;
  }

  std::string check() {
    show(describe(system_));
    return "";
  }

 private:
  [[nodiscard]] bool shows_progress() const {
    return !arguments_.has("--quiet") && !arguments_.has("--verbose");
  }

  /// The orbit of --orbit, zero for a linear model, or else the one that solve finds.
  PeriodicOrbit orbit_at_hand(const Accuracy& accuracy) {
    if (arguments_.has("--orbit")) return given_orbit(arguments_, system_);
    if (system_.forced() && system_.is_linear()) return zero_orbit(system_, default_linear_degree);
    Analyzer analyzer(system_, accuracy);
    Solution solution = solve_from_history(system_, analyzer);
    if (!solution.shortfall.empty()) log::warn("for the orbit, {}", solution.shortfall);
    return std::move(solution.orbit);
  }

  template <class Result>
  void show(const Result& result) {
    print(arguments_.has("--json") ? as_json(model_, result) : as_text(model_, result));
  }

  template <class Result>
  void deliver(const Result& result, const std::function<Table()>& table) {
    show(result);
    if (arguments_.has("--csv")) write_file(arguments_.text("--csv"), table().csv());
    if (!arguments_.has("--plot")) return;
    const std::string path = arguments_.text("--plot");
    const Figure figure = figure_of(system_, result);
    if (arguments_.has("--keep-script")) write_file(path + ".gp", figure.script(path, true));
    if (const std::string failure = draw(figure, path); !failure.empty()) {
      log::write(log::Level::error, formatted("{} was not drawn: {}", path, failure));
    }
  }

  void save(const std::string& path, const Solution& solution) {
    write_file(path, format_orbit(model_, solution.parameters, solution.orbit));
  }

  std::string deliver_solution(const Solution& solution, bool unchecked) {
    const Spectrum& spectrum = solution.spectrum;
    deliver(solution, [&] { return multiplier_table(spectrum); });
    if (arguments_.has("--save")) save(arguments_.text("--save"), solution);
    if (arguments_.has("--profile"))
      write_file(arguments_.text("--profile"), profile_table(model_, solution.orbit).csv());
    if (arguments_.has("--eigenfunctions")) {
      constexpr int most_functions = 100;
      write_file(arguments_.text("--eigenfunctions"),
                 eigenfunction_table(model_, solution.orbit.period,
                                     eigenfunctions(system_, solution, most_functions))
                     .csv());
    }
    const Multiplier* dominant = spectrum.dominant();
    if (unchecked && spectrum.trivial_error > large_error) {
      log::warn(
          "the trivial multiplier is off by {:.1e}: the discretization is too coarse, or the orbit "
          "is not this model's",
          spectrum.trivial_error);
    } else if (unchecked && dominant != nullptr &&
               dominant->error > large_error * std::max(1.0, std::abs(dominant->value))) {
      log::warn("the largest multiplier is off by about {:.1e}: the discretization is too coarse",
                dominant->error);
    }
    if (arguments_.has("--json") && !solution.verdict.reason.empty() &&
        solution.verdict.reason != solution.shortfall) {
      log::warn("undecided: {}", solution.verdict.reason);
    }
    return solution.shortfall;
  }

  void save_orbits(const Branch& branch) {
    if (arguments_.has("--save")) {
      const bool ends_at_rest = branch.stop == Stop::hopf && branch.points.size() > 1;
      save(arguments_.text("--save"),
           branch.points[branch.points.size() - (ends_at_rest ? 2 : 1)].solution);
    }
    if (!arguments_.has("--save-all")) return;
    const std::string folder = arguments_.text("--save-all");
    for (int k = 0; k < count(branch.points); ++k)
      save(formatted("{}/point-{:04}.json", folder, k + 1), branch.points[k].solution);
    for (int k = 0; k < count(branch.events); ++k) {
      save(formatted("{}/event-{}-{}.json", folder, k + 1, name_of(branch.events[k].type)),
           branch.events[k].point.solution);
    }
  }

  const Arguments& arguments_;
  const Model& model_;
  System system_;
};

void list_models(const Arguments& arguments) {
  const Table models = bundled_models();
  if (arguments.has("--json")) return print(as_json("models", models));
  if (models.rows().size() == 1) refuse("the bundled models are missing beside the program");
  Table shown({"name", "description"});
  for (const Table::Row& row : std::span(models.rows()).subspan(1)) shown.add({row[0], row[1]});
  print(formatted("{}\nThe files are in {}.\n", shown.text(),
                  std::filesystem::path(models.rows()[1][2]).parent_path().string()));
}

}  // namespace

std::string run_command(const Arguments& arguments) {
  if (arguments.command == "models") {
    list_models(arguments);
    return "";
  }
  const std::map<std::string, std::string (Job::*)()> commands{
      {"solve", &Job::solve},     {"multipliers", &Job::multipliers},
      {"compare", &Job::compare}, {"continue", &Job::follow},
      {"chart", &Job::chart},     {"simulate", &Job::simulate},
      {"check", &Job::check}};
  const std::string path = model_path(arguments.model);
  Job job(arguments, load_model(path));
  check_outputs(arguments, path);
  return (job.*commands.at(arguments.command))();
}

}  // namespace orbitau::cli
