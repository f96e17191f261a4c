#include "requests.hpp"

#include "analysis/first_orbit.hpp"
#include "io/orbit_file.hpp"
#include "io/series_file.hpp"
#include "language/parse.hpp"
#include "support/characters.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace orbitau::cli {

using namespace core;

namespace {

/// At the separators that are outside all parentheses.
std::vector<std::string_view> split_outside(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  int depth = 0;
  std::size_t start = 0;
  for (std::size_t k = 0; k <= text.size(); ++k) {
    if (k < text.size()) depth += text[k] == '(' ? 1 : text[k] == ')' ? -1 : 0;
    if (k < text.size() && (text[k] != separator || depth != 0)) continue;
    parts.push_back(trimmed(text.substr(start, k - start)));
    start = k + 1;
  }
  return parts;
}

int parameter_named(const Model& model, std::string_view name, const std::string& flag) {
  try {
    return model.parameter_index(decode_text(trimmed(name), flag));
  } catch (const BadInput& error) {
    refuse("{}: {}", flag, error.what());
  }
}

/// The parameter and the text after "=".
std::pair<int, std::string_view> assignment(const Model& model, std::string_view text,
                                            const std::string& flag, std::string_view form) {
  const std::size_t equals = text.find('=');
  if (equals != std::string_view::npos)
    return {parameter_named(model, text.substr(0, equals), flag), text.substr(equals + 1)};
  const bool after_comma = flag == "--set" && !text.empty() && is_digit(text[0]);
  refuse("{}: expected {}, but found '{}'{}", flag, form, text,
         after_comma ? "; a decimal comma has to be a point" : "");
}

Axis axis_from(const Arguments& arguments, const Model& model, const std::string& flag) {
  const std::string text = arguments.text(flag);
  const auto [parameter, span] = assignment(model, text, flag, "NAME=LO:HI:N");
  const std::vector<std::string_view> parts = split_outside(span, ':');
  if (parts.size() != 3) refuse("{}: expected NAME=LO:HI:N, but found '{}'", flag, text);
  const double low = parse_number(parts[0], flag);
  const double high = parse_number(parts[1], flag);
  Axis axis{parameter,
            Vector(parse_whole(parts[2], flag + "'s count", 1, limits::chart_cells), low)};
  for (int k = 1; k < count(axis.values); ++k)
    axis.values[k] = std::lerp(low, high, static_cast<double>(k) / (count(axis.values) - 1));
  return axis;
}

int count_from(const Arguments& arguments) {
  return arguments.text("--count") == "all"
             ? Wanted::all
             : arguments.whole("--count", Accuracy{}.count, 1, limits::multiplier_count);
}

Path path_from(const Arguments& arguments) {
  return arguments.has("--general") ? Path::general : Path::fast;
}

/// The index of the flag's value among the words; 0 if it is not given.
int choice_from(const Arguments& arguments, const char* flag,
                const std::vector<std::string_view>& words) {
  if (!arguments.has(flag)) return 0;
  const auto found = std::ranges::find(words, arguments.text(flag));
  if (found != words.end()) return static_cast<int>(found - words.begin());
  std::string listed;
  for (const std::string_view word : words)
    listed.append(listed.empty() ? "" : " or ").append(word);
  refuse("{} takes {}, not '{}'", flag, listed, arguments.text(flag));
}

}  // namespace

Settings settings_from(const Arguments& arguments, const Model& model) {
  Settings settings;
  if (!arguments.has("--set")) return settings;
  for (const std::string& list : arguments.values.find("--set")->second) {
    for (const std::string_view item : split_outside(list, ',')) {
      const auto [parameter, value] = assignment(model, item, "--set", "NAME=VALUE");
      settings[parameter] = parse_number(value, "--set " + model.parameters[parameter].name);
    }
  }
  return settings;
}

Accuracy accuracy_from(const Arguments& arguments, double default_tolerance) {
  const Accuracy accuracy{.tolerance = arguments.positive("--tol", default_tolerance),
                          .intervals = arguments.whole("--intervals", 0, 1, limits::intervals),
                          .degree = arguments.whole("--degree", 0, 1, limits::orbit_degree),
                          .count = count_from(arguments),
                          .relative = arguments.has("--relative"),
                          .path = path_from(arguments)};
  if (accuracy.tolerance >= 1) refuse("--tol has to be below 1, not {}", accuracy.tolerance);
  if (accuracy.fixed() && arguments.has("--tol"))
    refuse("--tol and --intervals exclude each other: fixed sizes ask for no accuracy");
  if (accuracy.relative && accuracy.count == Wanted::all)
    refuse("--relative needs a number for --count, not all");
  return accuracy;
}

Start start_from(const Arguments& arguments, System& system) {
  if (arguments.has("--from") && arguments.has("--from-hopf"))
    refuse("--from and --from-hopf exclude each other");
  if (arguments.has("--from")) return read_start(system, arguments.text("--from"));
  Start start;
  if (!arguments.has("--from-hopf")) return start;
  const std::string text = arguments.text("--from-hopf");
  const auto [parameter, value] = assignment(system.model(), text, "--from-hopf", "NAME=VALUE");
  if (system.forced())
    refuse("--from-hopf: a model with a period has no equilibrium, and so no Hopf point");
  start.hopf = {parameter, parse_number(value, "--from-hopf")};
  return start;
}

OperatorChoice operator_from(const Arguments& arguments) {
  using MeshKind = OperatorChoice::MeshKind;
  OperatorChoice choice{
      .method = static_cast<Method>(choice_from(arguments, "--method", {"pw", "tmn"})),
      .mesh =
          static_cast<MeshKind>(choice_from(arguments, "--mesh", {"orbit", "refined", "uniform"})),
      .pieces = arguments.whole("--pieces", 0, 1, limits::intervals),
      .degree = arguments.whole("--degree", 0, 1, limits::operator_degree),
      .count = count_from(arguments),
      .path = path_from(arguments)};
  if (choice.method == Method::single && (choice.pieces > 1 || choice.mesh == MeshKind::refined)) {
    refuse(
        "--method tmn uses one polynomial for the whole period, so it takes neither --pieces nor "
        "--mesh");
  }
  if (choice.pieces > 0 && choice.mesh == MeshKind::orbit) {
    if (arguments.has("--mesh")) refuse("--pieces goes with --mesh refined or --mesh uniform");
    choice.mesh = MeshKind::refined;
  }
  return choice;
}

BranchOptions branch_from(const Arguments& arguments, System& system) {
  constexpr int most_switches = 12;
  BranchOptions options;
  options.parameter = parameter_named(system.model(), arguments.text("--vary"), "--vary");
  options.target = arguments.number("--to");
  options.accuracy = accuracy_from(arguments, options.accuracy.tolerance);
  options.max_step = arguments.positive("--max-step", 0);
  options.max_period = arguments.positive("--max-period", 0);
  options.max_points = arguments.whole("--max-points", 0, 1, limits::branch_points);
  options.switches = arguments.whole("--switch", 0, 0, most_switches);
  options.keep_orbits = arguments.has("--save-all");
  options.start = start_from(arguments, system);
  const auto saved = options.start.orbit_parameters.find(options.parameter);
  const bool unasked = !system.settings().contains(options.parameter);
  if (saved != options.start.orbit_parameters.end() && unasked &&
      saved->second != system.parameter(options.parameter)) {
    log::warn(
        "the branch starts at the model's {0}; to start where the orbit was saved, add --set "
        "{1}={2}",
        system.describe_parameter(options.parameter),
        system.model().parameters[options.parameter].name, saved->second);
  }
  return options;
}

ChartOptions chart_from(const Arguments& arguments, System& system) {
  constexpr int most_threads = 1024;
  ChartOptions options;
  options.x = axis_from(arguments, system.model(), "--x");
  options.y = axis_from(arguments, system.model(), "--y");
  if (options.x.parameter == options.y.parameter) refuse("--x and --y need different parameters");
  options.tolerance = accuracy_from(arguments, options.tolerance).tolerance;
  options.threads = arguments.whole("--threads", 0, 1, most_threads);
  options.start = start_from(arguments, system);
  return options;
}

PeriodicOrbit given_orbit(const Arguments& arguments, System& system) {
  const std::string path = arguments.text("--orbit");
  SavedOrbit saved = read_orbit(system.model(), path);
  for (const auto& [index, value] : saved.parameters) {
    if (std::abs(value - system.parameter(index)) <= 1e-14 * std::abs(value)) continue;
    log::warn(
        "{0} was computed at {1} = {2}, but the parameter is {3} here; to match it, add --set "
        "{1}={2}",
        path, system.model().parameters[index].name, value, system.parameter(index));
  }
  fit_to_forcing(system, saved.orbit, true);
  return std::move(saved.orbit);
}

}  // namespace orbitau::cli
