// The results as text for people.
#include <filesystem>
#include <map>

#include "report/digits.hpp"
#include "report/table.hpp"
#include "report/words.hpp"

namespace orbitau {

using namespace report;

namespace {

std::string listed(const std::vector<double>& values) {
  // All of one list are members of one array.
  return abridged(
      values, [](double /*value*/) { return std::string(); },
      [](double value) { return formatted("{:.10g}", value); });
}

std::string verdict_in_words(const Spectrum& spectrum) {
  if (spectrum.stability == Stability::unstable)
    return formatted("unstable: {} outside the unit circle",
                     counted(spectrum.unstable, "multiplier"));
  return spectrum.stability == Stability::stable ? "stable" : "undecided: " + spectrum.reason;
}

/// The extrema have no estimate of their own, so they are given to few digits.
std::string range_in_words(double min, double max) {
  return formatted("{:.6g} to {:.6g}", min, max);
}

/// A row for each state, and one for a whole long array.
void add_ranges(Table& table, const Orbit& orbit) {
  const std::vector<std::string> states = orbit.model().states();
  const std::vector<double> minima = orbit.minima();
  const std::vector<double> maxima = orbit.maxima();
  std::map<int, Table::Row> rows;
  for (const NameArray& array : arrays_of(states)) {
    const int first = array.members.front();
    double min = minima[first];
    double max = maxima[first];
    for (const int i : array.members) {
      if (!array.is_long()) rows[i] = {states[i], "from " + range_in_words(minima[i], maxima[i])};
      min = std::min(min, minima[i]);
      max = std::max(max, maxima[i]);
    }
    if (array.is_long()) {
      rows[first] = {formatted("{} to {}", states[first], states[array.members.back()]),
                     "from " + range_in_words(min, max)};
    }
  }
  for (auto& [place, row] : rows) table.add(std::move(row));
}

/// The equations and their linearization. A neutral equation's highest derivative is a state with
/// the same right side, and a lower derivative's equation says nothing.
std::string equations_in_words(std::vector<Description::Equation> equations) {
  using Equation = Description::Equation;
  const auto left = [](const Equation& each) { return each.state + (each.renewal ? "" : "'"); };
  std::erase_if(equations, [&](const Equation& each) {
    return each.renewal ? each.state.ends_with('\'') : each.right_side == left(each);
  });
  const auto lines = [&](std::string_view prefix, std::string Equation::*side) {
    const auto line = [&](const Equation& each) {
      return formatted("{}{} = {}", prefix, left(each), each.*side);
    };
    return abridged(equations, &Equation::state, line, "\n  ");
  };
  return formatted("equations\n  {}\n\nlinearization\n  {}\n", lines("", &Equation::right_side),
                   lines("d", &Equation::linearization));
}

void add_delays(Table& table, const Description& description) {
  using Distributed = Description::DistributedDelay;
  if (!description.delays.empty() || description.varying_delays.empty())
    table.add({"delays", description.delays.empty() ? "none" : listed(description.delays)});
  for (const int k : shown_places(std::vector<std::string>(description.varying_delays.size())))
    table.add({"varying delay", k == gap ? "..." : description.varying_delays[k]});
  std::vector<std::string> states;
  for (const Distributed& delay : description.distributed) states.push_back(delay.state);
  const auto in_words = [](const Distributed& delay) {
    return formatted("{} over delays {:.10g} to {:.10g}, {}", delay.state, delay.min_lag,
                     delay.max_lag,
                     delay.separated   ? "by running sums"
                     : delay.tabulated ? "by a table of its kernel"
                                       : "with a general kernel");
  };
  for (const int k : shown_places(states))
    table.add({"distributed", k == gap ? "..." : in_words(description.distributed[k])});
}

std::string scientific(std::optional<double> value) {
  return value ? formatted("{:.1e}", *value) : "-";
}

Table multiplier_table(const Spectrum& spectrum) {
  const double noise = spectrum.trivial_error.value_or(not_a_number);
  Table table({"multiplier", "modulus", "error", ""});
  for (const Multiplier& multiplier : spectrum.multipliers) {
    table.add({format_multiplier(multiplier, noise), format_modulus(multiplier, noise),
               format_error(multiplier.error.value_or(multiplier.trivial ? noise : not_a_number)),
               multiplier.trivial     ? "trivial"
               : multiplier.bound     ? "far inside, and not resolved"
               : multiplier.essential ? "not clear of the essential spectrum"
                                      : ""});
  }
  return table;
}

/// With at most six digits or so, which keeps a branch's table narrow.
std::string dominant_in_brief(const Spectrum& spectrum) {
  std::optional<Multiplier> shown = dominant(spectrum);
  if (!shown) return "-";
  const double error = shown->error.value_or(0);
  if (std::abs(shown->value) > std::max(error, 1e-14))
    shown->error = std::max(error, 2e-6 * std::abs(shown->value));
  return format_multiplier(*shown, not_a_number);
}

}  // namespace

std::string to_text(const Solution& solution) {
  const Orbit& orbit = solution.orbit;
  const Spectrum& spectrum = solution.spectrum;
  const Discretization& used = solution.discretization;
  const std::optional<double>& error = solution.period_error;
  Table head({"period", format_value(orbit.period(), error.value_or(not_a_number)) +
                            (error ? " +- " + format_error(*error) : "")});
  if (const NamedValues parameters = orbit.model().parameters_in_order(); !parameters.empty())
    head.add({"at", assignments(parameters)});
  if (const NamedValues advance = orbit.advance(); !advance.empty())
    head.add({"advance", first_assignments(advance)});
  if (is_constant(orbit)) {
    head.add({"orbit", core::largest_magnitude(orbit.maxima()) == 0 ? "the zero solution"
                                                                    : "a constant solution"});
  } else {
    add_ranges(head, orbit);
    head.add(
        {"orbit", formatted("{} of degree {}, rho = {:.3g}", counted(orbit.intervals(), "interval"),
                            orbit.degree(), orbit.rho())});
  }
  head.add({"operator", formatted("{}, {} of degree {}, {} nodes",
                                  used.method == Method::eig_tmn ? "eigTMN" : "eigTMNpw",
                                  counted(used.pieces, "piece"), used.degree, used.nodes)});
  if (spectrum.essential_radius > 0)
    head.add({"essential", formatted("radius about {:.4g}", spectrum.essential_radius)});
  return formatted("{}\n{}", head.text(), to_text(spectrum));
}

std::string to_text(const Spectrum& spectrum) {
  return formatted("{}\n{}\n", multiplier_table(spectrum).text("  "), verdict_in_words(spectrum));
}

std::string to_text(const Branch& branch) {
  if (branch.points.empty()) return formatted("0 points; {}\n", branch.reason);
  Table table({branch.parameter, "period", states_of(branch.points)[0], "rho",
               "largest nontrivial multiplier", "unstable", "stability", ""});
  std::string events;
  for (const auto& [point, event] : rows_of(branch.points, branch.events)) {
    const Solution& solution = point->solution;
    const Orbit& orbit = solution.orbit;
    const std::string mark = event != nullptr ? event_words(event->type, event->criticality) : "";
    if (event != nullptr) {
      events +=
          formatted("{} at {} = {:.10g}{}, period {:.8g}\n", mark, branch.parameter, point->value,
                    event->error ? " +- " + format_error(*event->error) : "", orbit.period());
    }
    table.add({formatted("{:.10g}", point->value),
               format_value(orbit.period(),
                            std::max(solution.period_error.value_or(0), 1e-8 * orbit.period())),
               range_in_words(orbit.minima()[0], orbit.maxima()[0]),
               formatted("{:.3g}", orbit.rho()), dominant_in_brief(solution.spectrum),
               exact(solution.spectrum.unstable), std::string(name_of(solution.spectrum.stability)),
               mark.empty() ? "" : "<- " + mark});
  }
  return formatted("{}\n{}{}; {}\n", table.text(), events, counted(count(branch.points), "point"),
                   branch.reason);
}

std::string to_text(const Comparison& comparison) {
  Table table(
      {"method", "nodes", "pieces", "degree", "trivial error", "dominant error", "rho", "ms"});
  for (const Comparison::Row& row : comparison.rows) {
    const Discretization& used = row.discretization;
    table.add({used.method == Method::eig_tmn ? "eigTMN" : "eigTMNpw", exact(used.nodes),
               exact(used.pieces), exact(used.degree), scientific(row.trivial_error),
               scientific(row.dominant_error), formatted("{:.3g}", row.rho),
               formatted("{:.2f}", 1e3 * row.seconds)});
  }
  const std::string reference = comparison.reference
                                    ? formatted("The dominant nontrivial multiplier is {}.\n",
                                                format_multiplier(*comparison.reference, 1e-8))
                                    : "";
  return formatted("{}\n{}{}\n", table.text(), reference, comparison.summary);
}

// A small chart is a table of radii, and a large one a map of at most this many characters a side.
std::string to_text(const Chart& chart) {
  require_consistent(chart);
  constexpr int widest_table = 10;
  constexpr int widest_map = 72;
  constexpr int highest_map = 36;
  const int columns = count(chart.x.values);
  const int rows = count(chart.y.values);
  const bool numbers = columns <= widest_table;
  const std::string& x = chart.x.parameter;
  Table::Row header{chart.y.parameter + (numbers ? " \\ " + x : "")};
  for (int c = 0; c < columns && numbers; ++c)
    header.push_back(formatted("{:.6g}", chart.x.values[c]));
  if (!numbers)
    header.push_back(
        formatted("{} from {:.6g} to {:.6g}   (o stable, . unstable, = undecided, ? no result)", x,
                  chart.x.values.front(), chart.x.values.back()));
  Table table(header);
  const auto pick = [](int k, int shown, int all) {
    return shown == 1 ? 0 : static_cast<int>(core::Index{k} * (all - 1) / (shown - 1));
  };
  const int shown_rows = numbers ? rows : std::min(rows, highest_map);
  const int shown_columns = std::min(columns, widest_map);
  for (int k = shown_rows - 1; k >= 0; --k) {
    const int r = pick(k, shown_rows, rows);
    Table::Row line{formatted("{:.6g}", chart.y.values[r])};
    if (!numbers) line.emplace_back();
    for (int j = 0; j < shown_columns; ++j) {
      const int c = pick(j, shown_columns, columns);
      const double radius = chart.radius[r][c];
      if (numbers) line.push_back(std::isnan(radius) ? "-" : formatted("{:.6g}", radius));
      if (!numbers)
        line.back() += std::isnan(radius) ? '?' : "o.="[static_cast<int>(chart.stability[r][c])];
    }
    table.add(std::move(line));
  }
  std::array<int, 3> verdicts{};
  for (const std::vector<Stability>& row : chart.stability) {
    for (const Stability cell : row) ++verdicts[static_cast<int>(cell)];
  }
  const auto [stable, unstable, undecided] = verdicts;
  return formatted("{}\nOf {}: {} stable, {} unstable{}{}.\n", table.text(),
                   counted(rows * columns, "cell"), stable, unstable,
                   undecided > chart.failed
                       ? formatted(", {} undecided, with a multiplier on the unit circle",
                                   undecided - chart.failed)
                       : "",
                   chart.failed > 0 ? formatted(", {} unknown", chart.failed) : "");
}

std::string to_text(const TimeSeries& series) {
  require_consistent(series);
  const std::vector<int> columns = shown_places(series.states);
  Table::Row header{"t"};
  for (const int i : columns) header.push_back(i == gap ? "..." : series.states[i]);
  Table table(std::move(header));
  for (int k = 0; k < count(series.times); ++k) {
    Table::Row row{formatted("{:.10g}", series.times[k])};
    for (const int i : columns)
      row.push_back(i == gap ? "" : formatted("{:.8g}", series.values[i][k]));
    table.add(std::move(row));
  }
  return table.text() +
         (std::ranges::count(columns, gap) > 0 ? "\nAll states are in --csv and --json.\n" : "");
}

std::string to_text(const Description& description) {
  using Equation = Description::Equation;
  const std::map<std::string, std::string> classes{
      {"ode", "ordinary differential equation (ODE)"},
      {"dde", "delay differential equation (DDE)"},
      {"renewal", "renewal equation"},
      {"coupled", "coupled renewal and differential equations"}};
  const std::string& name = description.equation_class;
  const std::vector<Equation>& equations = description.equations;
  Table table({"class", formatted("{}, {}{}, {}", classes.contains(name) ? classes.at(name) : name,
                                  description.neutral ? "neutral, " : "",
                                  description.linear ? "linear" : "nonlinear",
                                  description.period ? "periodic" : "autonomous")});
  table.add({"states", abridged(equations, &Equation::state, &Equation::state)});
  table.add({"parameters",
             description.parameters.empty() ? "none" : assignments(description.parameters)});
  add_delays(table, description);
  if (const std::optional<double> rate = description.decay_rate) {
    table.add({"infinite delay", std::isinf(*rate)
                                     ? "its kernel decays faster than any exponential"
                                     : formatted("its kernel decays at the rate {:.10g}", *rate)});
  }
  if (description.period) table.add({"period", formatted("{:.10g}", *description.period)});
  if (!description.breaks.empty()) table.add({"breaks", listed(description.breaks)});
  if (!description.angles.empty()) {
    table.add({"angles", abridged(description.angles, std::identity{}, std::identity{}) +
                             (description.free_advances > 0
                                  ? ", with " + counted(description.free_advances, "free advance")
                                  : ", by whole turns")});
  }
  for (const std::string& law : description.conserved) table.add({"conserved", law});
  for (const std::string& line : description.hints) table.add({"to be added", line});
  table.add({"history", abridged(equations, &Equation::state, [](const Equation& each) {
               return each.state + " = " + each.history;
             })});
  return formatted("{}\n{}", table.text(), equations_in_words(equations));
}

std::string to_text(const std::vector<BundledModel>& models) {
  Table table({"name", "description"});
  for (const BundledModel& model : models) table.add({model.name, model.description});
  if (models.empty() || models[0].path.empty()) return table.text();
  return formatted("{}\nThe files are in {}.\n", table.text(),
                   std::filesystem::path(models[0].path).parent_path().string());
}

}  // namespace orbitau
