// The commands and their flags.
#include <CLI/CLI.hpp>
#include <array>

#include "arguments.hpp"

namespace orbitau::cli {
namespace {

struct Command {
  const char* name;
  /// Its mark in the table of flags.
  char letter;
  const char* job;
  const char* example;
};

constexpr auto commands = std::to_array<Command>({
    {"solve", 's', "The orbit, its multipliers and its stability",
     "solve logistic --set r=2 --plot orbit.svg"},
    {"equilibrium", 'e', "An equilibrium, its characteristic roots and its stability",
     "equilibrium mackey-glass --set tau=2"},
    {"multipliers", 'm', "One chosen discretization of the monodromy operator",
     "multipliers plant --method tmn --degree 150"},
    {"compare", 'p', "Nodes versus accuracy: eigTMN beside eigTMNpw", "compare plant"},
    {"continue", 'c', "A branch of orbits, with its bifurcations",
     "continue mackey-glass --vary tau --from-hopf tau=0.5 --to 2"},
    {"diagram", 'd', "The whole bifurcation diagram, or its curves in two parameters",
     "diagram mackey-glass --x tau=0.1:2 --plot diagram.svg"},
    {"chart", 'h', "The spectral radius over two parameters",
     "chart mathieu --x delta=0:5:60 --y b=-1:1:40 --plot chart.png"},
    {"simulate", 'i', "The solution from the history",
     "simulate plant --until 200 --csv series.csv"},
    {"check", 'k', "What was understood of a model", "check daphnia"},
    {"models", 'l', "The bundled models, which need no path", "models"},
});

struct Flag {
  const char* name;
  /// Null for a flag without a value.
  const char* value;
  /// The commands that take it; a capital makes it required.
  std::string_view letters;
  const char* help;
};

constexpr auto flags = std::to_array<Flag>({
    {"--vary", "NAME", "C", "The parameter to vary"},
    {"--to", "VALUE", "C", "Where the branch is to end"},
    {"--x", "NAME=LO:HI:N", "H", "The horizontal axis, with N values"},
    {"--y", "NAME=LO:HI:N", "H", "The vertical axis"},
    {"--x", "NAME=LO:HI", "D", "The parameter of the branches, and its range"},
    {"--y", "NAME=LO:HI", "d", "Follow each bifurcation as a curve in this parameter too"},
    {"--until", "T", "I", "The last time"},
    {"--set", "NAME=VALUE,...", "sempcdhikl", "Values for parameters; may be repeated"},
    {"--history", "NAME=EXPR,...", "sempcdhik",
     "The past of these states, in place of the model's"},
    {"--equilibrium", "NAME=EXPR,...", "sempcdhik",
     "A guess of an equilibrium, in place of the model's"},
    {"--period", "EXPR", "sempcdhik", "The period of the model's forcing"},
    {"--tol", "E", "s", "The wanted error (1e-8)"},
    {"--tol", "E", "ecdh", "The wanted error (1e-6)"},
    {"--tol", "E", "i", "The relative error of a step (1e-9)"},
    {"--intervals", "L", "scd", "A fixed number of intervals, in place of --tol"},
    {"--intervals", "L", "p", "The orbit's intervals (30)"},
    {"--degree", "M", "scdp", "The orbit's degree (6 with fixed intervals)"},
    {"--count", "K|all", "smcd", "At least this many multipliers (6)"},
    {"--count", "K", "e", "At least this many roots (6)"},
    {"--relative", nullptr, "s", "Hold --tol relative to each multiplier, however small"},
    {"--from", "FILE", "sch", "Start from a saved orbit or a time series"},
    {"--from", "FILE", "d", "A saved orbit or a time series, in place of the simulation"},
    {"--from-hopf", "NAME=VALUE", "sch", "Start from the Hopf point nearest to this value"},
    {"--orbit", "FILE", "mp", "A saved orbit, which is taken as it is"},
    {"--method", "pw|tmn", "m", "eigTMNpw (the default) or eigTMN"},
    {"--mesh", "orbit|refined|uniform", "m", "The operator's mesh (orbit)"},
    {"--pieces", "L", "m", "The pieces of a refined or uniform mesh"},
    {"--degree", "M", "m", "The operator's degree (the orbit's)"},
    {"--at", "NAME=V1,V2,...", "cd", "A point at exactly these values; may be repeated"},
    {"--within", "LO:HI", "c", "Stop where the parameter leaves this range"},
    {"--max-step", "D", "cd", "The largest change of the parameter in a step"},
    {"--max-period", "P", "cd", "Stop when the period passes this"},
    {"--max-points", "N", "cd", "Stop after this many points (2000)"},
    {"--switch", "N", "c", "Take the doubled branch at the first N period doublings"},
    {"--switch", "N", "d", "Generations of branches from doublings and branch points (2)"},
    {"--no-orbits", nullptr, "d", "The equilibria alone"},
    {"--only", "TYPE,...", "d", "Curves of these types alone"},
    {"--threads", "N", "dh", "The number of threads (all cores)"},
    {"--samples", "N", "i", "The number of equally spaced times"},
    {"--general", nullptr, "smcd", "Use KLU and dense eigenvalues, to check or time the fast path"},
    {"--save", "FILE", "sc", "Write the orbit; for a branch, the last one"},
    {"--save-all", "FOLDER", "cd", "Write the orbit of every point and event"},
    {"--profile", "FILE", "sm", "Write the orbit over one period, as CSV"},
    {"--eigenfunctions", "FILE", "sm", "Write the eigenfunctions, as CSV"},
    {"--csv", "FILE", "sempcdhi", "Write the table as CSV"},
    {"--plot", "FILE", "sempcdhi", "Draw a picture: .svg, .png or .pdf"},
    {"--state", "NAME", "smcdi", "The state or array that the picture shows (the first)"},
    {"--keep-script", nullptr, "sempcdhi",
     "Keep the picture's gnuplot script and data, as FILE.gp"},
    {"--json", nullptr, "sempcdhikl", "Print one JSON document"},
    {"--quiet", nullptr, "sempcdhikl", "No warnings or progress"},
    {"--verbose", nullptr, "sempcdhikl", "Log each step"},
});

void add_flags(CLI::App& app, const Command& command, Arguments& arguments) {
  if (command.letter != 'l') {
    app.add_option("MODEL", arguments.model, "A .dde or .ode file, or the name of a bundled model")
        ->required()
        ->type_name("");
  }
  for (const Flag& flag : flags) {
    const bool required = flag.letters.find(static_cast<char>(std::toupper(command.letter))) !=
                          std::string_view::npos;
    if (!required && flag.letters.find(command.letter) == std::string_view::npos) continue;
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
    option->required(required)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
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
  for (const Command& command : commands) {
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
