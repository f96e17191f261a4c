// The commands and their flags.
#include <CLI/CLI.hpp>
#include <array>

#include "arguments.hpp"

namespace orbitau::cli {
namespace {

// The commands' names stand for their bits only in here.
namespace table {

/// A set of commands, with one bit for each.
using Commands = unsigned;
constexpr Commands solve = 1U << 0U;
constexpr Commands equilibrium = 1U << 1U;
constexpr Commands multipliers = 1U << 2U;
constexpr Commands compare = 1U << 3U;
constexpr Commands continuation = 1U << 4U;
constexpr Commands diagram = 1U << 5U;
constexpr Commands chart = 1U << 6U;
constexpr Commands simulate = 1U << 7U;
constexpr Commands check = 1U << 8U;
constexpr Commands models = 1U << 9U;

constexpr Commands with_table =
    solve | equilibrium | multipliers | compare | continuation | diagram | chart | simulate;
constexpr Commands with_model = with_table | check;
constexpr Commands all_commands = with_model | models;

struct Command {
  const char* name;
  Commands bit;
  const char* job;
  const char* example;
};

constexpr auto commands = std::to_array<Command>({
    {"solve", solve, "The orbit, its multipliers and its stability",
     "solve logistic --set r=2 --plot orbit.svg"},
    {"equilibrium", equilibrium, "An equilibrium, its characteristic roots and its stability",
     "equilibrium mackey-glass --set tau=2"},
    {"multipliers", multipliers, "One chosen discretization of the monodromy operator",
     "multipliers plant --method tmn --degree 150"},
    {"compare", compare, "Nodes versus accuracy: eigTMN beside eigTMNpw", "compare plant"},
    {"continue", continuation, "A branch of orbits, with its bifurcations",
     "continue mackey-glass --vary tau --from-hopf tau=0.5 --to 2"},
    {"diagram", diagram, "The whole bifurcation diagram, or its curves in two parameters",
     "diagram mackey-glass --x tau=0.1:2 --plot diagram.svg"},
    {"chart", chart, "The spectral radius over two parameters",
     "chart mathieu --x delta=0:5:60 --y b=-1:1:40 --plot chart.png"},
    {"simulate", simulate, "The solution from the history",
     "simulate plant --until 200 --csv series.csv"},
    {"check", check, "What was understood of a model", "check daphnia"},
    {"models", models, "The bundled models, which need no path", "models"},
});

struct Flag {
  const char* name;
  /// Null for a flag without a value.
  const char* value;
  Commands taken_by;
  const char* help;
  bool is_required = false;
};
constexpr bool required = true;

constexpr auto flags = std::to_array<Flag>({
    {"--vary", "NAME", continuation, "The parameter to vary", required},
    {"--to", "VALUE", continuation, "Where the branch is to end", required},
    {"--x", "NAME=LO:HI:N", chart, "The horizontal axis, with N values", required},
    {"--y", "NAME=LO:HI:N", chart, "The vertical axis", required},
    {"--x", "NAME=LO:HI", diagram, "The parameter of the branches, and its range", required},
    {"--y", "NAME=LO:HI", diagram, "Follow each bifurcation as a curve in this parameter too"},
    {"--until", "T", simulate, "The last time", required},
    {"--set", "NAME=VALUE,...", all_commands, "Values for parameters; may be repeated"},
    {"--history", "NAME=EXPR,...", with_model, "The past of these states, in place of the model's"},
    {"--equilibrium", "NAME=EXPR,...", with_model,
     "A guess of an equilibrium, in place of the model's"},
    {"--period", "EXPR", with_model, "The period of the model's forcing"},
    {"--tol", "E", solve, "The wanted error (1e-8)"},
    {"--tol", "E", equilibrium | continuation | diagram | chart, "The wanted error (1e-6)"},
    {"--tol", "E", simulate, "The relative error of a step (1e-9)"},
    {"--intervals", "L", solve | continuation | diagram,
     "A fixed number of intervals, in place of --tol"},
    {"--intervals", "L", compare, "The orbit's intervals (30)"},
    {"--degree", "M", solve | continuation | diagram | compare,
     "The orbit's degree (6 with fixed intervals)"},
    {"--count", "K|all", solve | multipliers | continuation | diagram,
     "At least this many multipliers (6)"},
    {"--count", "K", equilibrium, "At least this many roots (6)"},
    {"--relative", nullptr, solve, "Hold --tol relative to each multiplier, however small"},
    {"--from", "FILE", solve | continuation | chart, "Start from a saved orbit or a time series"},
    {"--from", "FILE", diagram, "A saved orbit or a time series, in place of the simulation"},
    {"--from-hopf", "NAME=VALUE", solve | continuation | chart,
     "Start from the Hopf point nearest to this value"},
    {"--orbit", "FILE", multipliers | compare, "A saved orbit, which is taken as it is"},
    {"--method", "pw|tmn", multipliers, "eigTMNpw (the default) or eigTMN"},
    {"--mesh", "orbit|refined|uniform", multipliers, "The operator's mesh (orbit)"},
    {"--pieces", "L", multipliers, "The pieces of a refined or uniform mesh"},
    {"--degree", "M", multipliers, "The operator's degree (the orbit's)"},
    {"--at", "NAME=V1,V2,...", continuation | diagram,
     "A point at exactly these values; may be repeated"},
    {"--within", "LO:HI", continuation, "Stop where the parameter leaves this range"},
    {"--max-step", "D", continuation | diagram, "The largest change of the parameter in a step"},
    {"--max-period", "P", continuation | diagram, "Stop when the period passes this"},
    {"--max-points", "N", continuation | diagram, "Stop after this many points (2000)"},
    {"--switch", "N", continuation, "Take the doubled branch at the first N period doublings"},
    {"--switch", "N", diagram, "Generations of branches from doublings and branch points (2)"},
    {"--no-orbits", nullptr, diagram, "The equilibria alone"},
    {"--only", "TYPE,...", diagram, "Curves of these types alone"},
    {"--all", nullptr, equilibrium, "Every equilibrium that a search finds"},
    {"--box", "STATE=LO:HI,...", equilibrium, "Where --all searches"},
    {"--box", "STATE=LO:HI,...", diagram, "Where to search for further solutions"},
    {"--effort", "F", diagram, "A factor on the work that may be spent (1)"},
    {"--threads", "N", diagram | chart, "The number of threads (all cores)"},
    {"--samples", "N", simulate, "The number of equally spaced times"},
    {"--general", nullptr, solve | multipliers | continuation | diagram,
     "Use KLU and dense eigenvalues, to check or time the fast path"},
    {"--save", "FILE", solve | continuation, "Write the orbit; for a branch, the last one"},
    {"--save-all", "FOLDER", continuation | diagram, "Write the orbit of every point and event"},
    {"--profile", "FILE", solve | multipliers, "Write the orbit over one period, as CSV"},
    {"--eigenfunctions", "FILE", solve | multipliers, "Write the eigenfunctions, as CSV"},
    {"--csv", "FILE", with_table, "Write the table as CSV"},
    {"--plot", "FILE", with_table, "Draw a picture: .svg, .png or .pdf"},
    {"--state", "NAME", solve | equilibrium | multipliers | continuation | diagram | simulate,
     "The state or array that the picture shows (the first)"},
    {"--keep-script", nullptr, with_table,
     "Keep the picture's gnuplot script and data, as FILE.gp"},
    {"--json", nullptr, all_commands, "Print one JSON document"},
    {"--quiet", nullptr, all_commands, "No warnings or progress"},
    {"--verbose", nullptr, all_commands, "Log each step"},
});

}  // namespace table

void add_flags(CLI::App& app, const table::Command& command, Arguments& arguments) {
  if ((command.bit & table::with_model) != 0) {
    app.add_option("MODEL", arguments.model, "A .dde or .ode file, or the name of a bundled model")
        ->required()
        ->type_name("");
  }
  for (const table::Flag& flag : table::flags) {
    if ((flag.taken_by & command.bit) == 0) continue;
    const auto store = [&arguments, &flag](const CLI::results_t& given) {
      for (const std::string& value : given) {
        // CLI11 takes the next word for the value, even if that is the next flag.
        if (value == "-h" ||
            (value.starts_with("--") && std::isalpha(static_cast<unsigned char>(value[2])) != 0))
          refuse(flag.name, " needs its ", flag.value, ", but is followed by the flag ", value);
      }
      arguments.values[flag.name] = given;
      return true;
    };
    CLI::Option* option = flag.value == nullptr
                              ? app.add_flag_callback(
                                    flag.name, [store] { store({""}); }, flag.help)
                              : app.add_option(flag.name, store, flag.help)->type_name(flag.value);
    option->required(flag.is_required)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

[[noreturn]] void refuse_extra(const CLI::App& app, const std::string& word) {
  std::vector<std::string> known;
  for (const CLI::Option* option : app.get_options()) known.push_back(option->get_name());
  refuse(app.get_name(), " does not take '", word, "'",
         suggestion(word.substr(0, word.find('=')), known), " (see orbitau ", app.get_name(),
         " --help)");
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, char** argv) {
  const std::string_view first = argc > 1 ? argv[1] : "";
  Arguments arguments;
  CLI::App app("Periodic orbits of delay equations, with Floquet multipliers and their errors",
               "orbitau");
  app.set_version_flag("--version", "orbitau " + version());
  app.get_formatter()->column_width(32);
  std::string examples = "Examples:\n";
  std::vector<std::string> names;
  for (const table::Command& command : table::commands) {
    names.emplace_back(command.name);
    const std::string example = std::string("  orbitau ") + command.example;
    examples += example + "\n";
    CLI::App* sub = app.add_subcommand(command.name, command.job)->allow_extras();
    if (first != command.name) continue;
    add_flags(*sub, command, arguments);
    sub->footer("Example:\n" + example);
    arguments.command = command.name;
  }
  if (arguments.command.empty() && first != "--help" && first != "-h" && first != "--version") {
    if (first.empty() || first.starts_with('-'))
      refuse("a command has to come first, as in 'orbitau solve logistic' (see orbitau --help)");
    refuse("'", first, "' is no command", suggestion(first, names), " (see orbitau --help)");
  }
  app.footer(examples + "\nEach command lists its flags with --help.");
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    refuse(error.what(), " (see orbitau ", first, " --help)");
  }
  const CLI::App& chosen = *app.get_subcommand(arguments.command);
  if (chosen.remaining_size() > 0) refuse_extra(chosen, chosen.remaining()[0]);
  return arguments;
}

}  // namespace orbitau::cli
