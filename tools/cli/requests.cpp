#include "requests.hpp"

#include <algorithm>
#include <cmath>

#include "models.hpp"

namespace orbitau::cli {
namespace {

std::string_view without_spaces(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t\n") + 1);
}

/// At the separators that are outside all parentheses and brackets.
std::vector<std::string_view> split_outside(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  int depth = 0;
  std::size_t start = 0;
  for (std::size_t k = 0; k <= text.size(); ++k) {
    if (k < text.size())
      depth += text[k] == '(' || text[k] == '[' ? 1 : text[k] == ')' || text[k] == ']' ? -1 : 0;
    if (k < text.size() && (text[k] != separator || depth != 0)) continue;
    parts.push_back(without_spaces(text.substr(start, k - start)));
    start = k + 1;
  }
  return parts;
}

std::string parameter_named(const Model& model, std::string_view name, const std::string& flag) {
  try {
    return model.parameter_name(without_spaces(name));
  } catch (const InputError& error) {
    refuse(flag, ": ", error.what());
  }
}

/// The parameter and the text after "=".
std::pair<std::string, std::string_view> assignment(const Model& model, std::string_view text,
                                                    const std::string& flag,
                                                    std::string_view form) {
  const std::size_t equals = text.find('=');
  if (equals != std::string_view::npos)
    return {parameter_named(model, text.substr(0, equals), flag), text.substr(equals + 1)};
  const bool after_comma = flag == "--set" && text.find_first_of("0123456789") == 0;
  refuse(flag, ": expected ", form, ", but found '", text, "'",
         after_comma ? "; a decimal comma has to be a point" : "");
}

Axis axis_from(const Arguments& arguments, const Model& model, const std::string& flag) {
  const std::string text = arguments.text(flag);
  const auto [parameter, span] = assignment(model, text, flag, "NAME=LO:HI:N");
  const std::vector<std::string_view> parts = split_outside(span, ':');
  if (parts.size() != 3) refuse(flag, ": expected NAME=LO:HI:N, but found '", text, "'");
  const double low = parse_number(parts[0], flag);
  const double high = parse_number(parts[1], flag);
  const int size = parse_whole(parts[2], flag + "'s count", 1, size_limits().chart_cells);
  Axis axis{parameter, {low}};
  for (int k = 1; k < size; ++k)
    axis.values.push_back(std::lerp(low, high, static_cast<double>(k) / (size - 1)));
  return axis;
}

std::pair<double, double> ends_from(std::string_view text, const std::string& flag,
                                    std::string_view form) {
  const std::vector<std::string_view> parts = split_outside(text, ':');
  if (parts.size() != 2) refuse(flag, ": expected ", form, ", but found '", text, "'");
  const std::pair ends{parse_number(parts[0], flag), parse_number(parts[1], flag)};
  if (!(ends.first < ends.second)) refuse(flag, ": the range ", text, " is empty; it has to rise");
  return ends;
}

ParameterRange range_from(const Arguments& arguments, const Model& model, const std::string& flag) {
  if (arguments.all(flag).size() > 1)
    refuse(flag, " is given twice; the two parameters are --x and --y");
  const std::string text = arguments.text(flag);
  const auto [parameter, span] = assignment(model, text, flag, "NAME=LO:HI");
  const auto [low, high] = ends_from(span, flag, "LO:HI after the name");
  return {parameter, low, high};
}

std::vector<StateRange> box_from(const Arguments& arguments) {
  std::vector<StateRange> box;
  for (const std::string& list : arguments.all("--box")) {
    for (const std::string_view item : split_outside(list, ',')) {
      const std::size_t equals = item.find('=');
      if (equals == std::string_view::npos)
        refuse("--box: expected STATE=LO:HI, but found '", item, "'");
      const auto [low, high] = ends_from(item.substr(equals + 1), "--box", "LO:HI after the name");
      box.push_back({std::string(without_spaces(item.substr(0, equals))), low, high});
    }
  }
  return box;
}

/// The values of --at for one of the parameters that vary.
std::vector<double> marks_from(const Arguments& arguments, const Model& model,
                               const std::string& wanted, const std::string& other = "") {
  std::vector<double> values;
  for (const std::string& text : arguments.all("--at")) {
    const auto [parameter, list] = assignment(model, text, "--at", "NAME=V1,V2,...");
    if (parameter != wanted && parameter != other)
      refuse("--at: ", parameter, " does not vary here");
    if (parameter != wanted) continue;
    for (const std::string_view value : split_outside(list, ','))
      values.push_back(parse_number(value, "--at"));
  }
  return values;
}

std::vector<EventType> types_from(const Arguments& arguments) {
  const std::vector<EventType> known = event_types();
  std::vector<std::string> names;
  std::string all;
  for (const EventType type : known) {
    all.append(names.empty() ? "" : type == known.back() ? " and " : ", ").append(name_of(type));
    names.emplace_back(name_of(type));
  }
  std::vector<EventType> types;
  for (const std::string& list : arguments.all("--only")) {
    for (const std::string_view word : split_outside(list, ',')) {
      const auto found = std::ranges::find(names, word);
      if (found == names.end()) {
        refuse("--only: '", word, "' is no type of curve", suggestion(word, names), " (they are ",
               all, ")");
      }
      types.push_back(known[found - names.begin()]);
    }
  }
  return types;
}

double tolerance_from(const Arguments& arguments, double otherwise) {
  const double tolerance = arguments.positive("--tol", otherwise);
  if (tolerance >= 1) refuse("--tol has to be below 1, not ", arguments.text("--tol"));
  return tolerance;
}

int count_from(const Arguments& arguments) {
  return arguments.text("--count") == "all"
             ? all_multipliers
             : arguments.whole("--count", SolveOptions{}.count, 1, size_limits().multiplier_count);
}

int eigenfunctions_from(const Arguments& arguments) {
  constexpr int in_a_file = 100;
  constexpr int in_a_picture = 6;
  return arguments.has("--eigenfunctions") ? in_a_file : arguments.has("--plot") ? in_a_picture : 0;
}

std::optional<Orbit> orbit_from(const Arguments& arguments, const Model& model) {
  if (!arguments.has("--orbit")) return std::nullopt;
  return Orbit::load(model, arguments.text("--orbit"));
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
  refuse(flag, " takes ", listed, ", not '", arguments.text(flag), "'");
}

/// All values of a flag that may be repeated, as one list.
std::string statement_from(const Arguments& arguments, const char* flag) {
  std::string list;
  for (const std::string& part : arguments.all(flag)) {
    if (without_spaces(part).empty()) refuse(flag, " needs a value");
    list.append(list.empty() ? "" : ", ").append(part);
  }
  return list;
}

/// The sizes among them decide which names the other flags may use.
NamedValues settings_from(const Arguments& arguments) {
  NamedValues values;
  for (const std::string& list : arguments.all("--set")) {
    for (const std::string_view item : split_outside(list, ',')) {
      const std::size_t equals = item.find('=');
      if (equals == std::string_view::npos) continue;
      const std::string name(without_spaces(item.substr(0, equals)));
      values.emplace_back(name, parse_number(item.substr(equals + 1), "--set " + name));
    }
  }
  return values;
}

}  // namespace

Model model_from(const Arguments& arguments) {
  Model model =
      open_model(arguments.model, {.history = statement_from(arguments, "--history"),
                                   .equilibrium = statement_from(arguments, "--equilibrium"),
                                   .period = statement_from(arguments, "--period"),
                                   .sizes = settings_from(arguments)});
  for (const std::string& list : arguments.all("--set")) {
    for (const std::string_view item : split_outside(list, ',')) {
      const auto [parameter, value] = assignment(model, item, "--set", "NAME=VALUE");
      model = model.with(parameter, parse_number(value, "--set " + parameter));
    }
  }
  return model;
}

SolveOptions solve_options(const Arguments& arguments, const Model& model, double tolerance) {
  SolveOptions options{.tolerance = tolerance_from(arguments, tolerance),
                       .intervals = arguments.whole("--intervals", 0, 1, size_limits().intervals),
                       .degree = arguments.whole("--degree", 0, 1, size_limits().orbit_degree),
                       .count = count_from(arguments),
                       .relative = arguments.has("--relative"),
                       .eigenfunctions = eigenfunctions_from(arguments),
                       .general = arguments.has("--general")};
  if (arguments.has("--intervals") && arguments.has("--tol"))
    refuse("--tol and --intervals exclude each other: fixed sizes ask for no accuracy");
  if (options.relative && options.count == all_multipliers)
    refuse("--relative needs a number for --count, not all");
  if (arguments.has("--from") && arguments.has("--from-hopf"))
    refuse("--from and --from-hopf exclude each other");
  if (arguments.has("--from")) options.from = Orbit::from_file(model, arguments.text("--from"));
  if (arguments.has("--from-hopf")) {
    const std::string text = arguments.text("--from-hopf");
    const auto [parameter, value] = assignment(model, text, "--from-hopf", "NAME=VALUE");
    options.from_hopf = {parameter, parse_number(value, "--from-hopf")};
  }
  return options;
}

EquilibriumOptions equilibrium_options(const Arguments& arguments) {
  const EquilibriumOptions usual;
  return {arguments.whole("--count", usual.count, 1, size_limits().multiplier_count),
          tolerance_from(arguments, usual.tolerance)};
}

EquilibriaOptions equilibria_options(const Arguments& arguments) {
  return {equilibrium_options(arguments), box_from(arguments)};
}

DiscretizeOptions discretize_options(const Arguments& arguments, const Model& model) {
  if (arguments.has("--pieces") && arguments.text("--mesh") == "orbit")
    refuse("--pieces goes with --mesh refined or --mesh uniform");
  return {.orbit = orbit_from(arguments, model),
          .method = static_cast<Method>(choice_from(arguments, "--method", {"pw", "tmn"})),
          .mesh = static_cast<OperatorMesh>(
              choice_from(arguments, "--mesh", {"orbit", "refined", "uniform"})),
          .pieces = arguments.whole("--pieces", 0, 1, size_limits().intervals),
          .degree = arguments.whole("--degree", 0, 1, size_limits().operator_degree),
          .count = count_from(arguments),
          .eigenfunctions = eigenfunctions_from(arguments),
          .general = arguments.has("--general")};
}

CompareOptions compare_options(const Arguments& arguments, const Model& model) {
  const SolveOptions sizes = solve_options(arguments, model, SolveOptions{}.tolerance);
  return {orbit_from(arguments, model), sizes.intervals, sizes.degree};
}

BranchOptions branch_options(const Arguments& arguments, const Model& model) {
  const std::string parameter = parameter_named(model, arguments.text("--vary"), "--vary");
  BranchOptions options{
      .vary = parameter,
      .to = arguments.number("--to"),
      .solve = solve_options(arguments, model, BranchOptions{}.solve.tolerance),
      .max_step = arguments.positive("--max-step", 0),
      .max_period = arguments.positive("--max-period", 0),
      .max_points = arguments.whole("--max-points", 0, 1, size_limits().branch_points),
      .switches = arguments.whole("--switch", 0, 0, size_limits().switches),
      .keep_orbits = arguments.has("--save-all"),
      .at = marks_from(arguments, model, parameter)};
  if (arguments.has("--within"))
    options.within = ends_from(arguments.text("--within"), "--within", "LO:HI");
  return options;
}

DiagramOptions diagram_options(const Arguments& arguments, const Model& model) {
  const DiagramOptions usual;
  DiagramOptions options{
      .x = range_from(arguments, model, "--x"),
      .solve = solve_options(arguments, model, usual.solve.tolerance),
      .max_step = arguments.positive("--max-step", 0),
      .max_period = arguments.positive("--max-period", 0),
      .max_points = arguments.whole("--max-points", 0, 1, size_limits().branch_points),
      .switches = arguments.whole("--switch", usual.switches, 0, size_limits().switches),
      .orbits = !arguments.has("--no-orbits"),
      .only = types_from(arguments),
      .threads = arguments.whole("--threads", 0, 1, size_limits().threads),
      .keep_orbits = arguments.has("--save-all"),
      .box = box_from(arguments),
      .effort = arguments.has("--effort") ? arguments.number("--effort") : usual.effort};
  if (options.effort < 0) refuse("--effort has to be at least 0, not ", arguments.text("--effort"));
  if (arguments.has("--y")) {
    options.y = range_from(arguments, model, "--y");
    options.y->at = marks_from(arguments, model, options.y->parameter, options.x.parameter);
  }
  options.x.at =
      marks_from(arguments, model, options.x.parameter, options.y ? options.y->parameter : "");
  return options;
}

ChartOptions chart_options(const Arguments& arguments, const Model& model) {
  ChartOptions options{.x = axis_from(arguments, model, "--x"),
                       .y = axis_from(arguments, model, "--y"),
                       .threads = arguments.whole("--threads", 0, 1, size_limits().threads)};
  if (options.x.parameter == options.y.parameter) refuse("--x and --y need different parameters");
  const SolveOptions first = solve_options(arguments, model, options.tolerance);
  options.tolerance = first.tolerance;
  options.from = first.from;
  options.from_hopf = first.from_hopf;
  return options;
}

SimulationOptions simulation_options(const Arguments& arguments) {
  return {.until = arguments.positive("--until", 0),
          .tolerance = tolerance_from(arguments, SimulationOptions{}.tolerance),
          .samples = arguments.whole("--samples", 0, 2, size_limits().samples)};
}

}  // namespace orbitau::cli
