#include "reports.hpp"

#include "io/digits.hpp"
#include "support/format.hpp"

namespace orbitau::cli {

using namespace core;

namespace {

template <class Items, class Format>
std::string joined(const Items& items, Format format) {
  std::string text;
  for (int k = 0; k < count(items); ++k) text.append(k == 0 ? "" : ", ").append(format(k));
  return text;
}

std::string listed(const Vector& values) {
  return joined(values, [&](int k) { return formatted("{:.10g}", values[k]); });
}

std::string assignments(const Model& model, const Vector& values) {
  return joined(values, [&](int k) {
    return formatted("{} = {:.10g}", model.parameters[k].name, values[k]);
  });
}

std::string counted(int number, std::string_view noun) {
  return formatted("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string in_words(const Verdict& verdict) {
  if (verdict.stability == Stability::unstable)
    return formatted("unstable: {} outside the unit circle",
                     counted(verdict.unstable, "multiplier"));
  return verdict.stability == Stability::stable ? "stable" : "undecided: " + verdict.reason;
}

/// The extrema have no estimate of their own, so they are given to few digits.
std::string in_words(const Range& range) {
  return formatted("{:.6g} to {:.6g}", range.min, range.max);
}

std::string scientific(double value) {
  return std::isnan(value) ? "-" : formatted("{:.1e}", value);
}

}  // namespace

std::string as_text(const Model& model, const Solution& solution) {
  const OrbitSummary summary = summarize(solution.orbit);
  const Spectrum& spectrum = solution.spectrum;
  const Discretization& discretization = solution.discretization;
  const bool estimated = !std::isnan(solution.period_error);
  Table head({"period", format_value(solution.orbit.period, solution.period_error) +
                            (estimated ? " +- " + format_error(solution.period_error) : "")});
  if (!solution.parameters.empty()) head.add({"at", assignments(model, solution.parameters)});
  if (is_constant(solution.orbit)) {
    head.add({"orbit", norm(solution.orbit.profile.coefficients()) == 0 ? "the zero solution"
                                                                        : "a constant solution"});
  } else {
    for (int i = 0; i < count(model.states); ++i)
      head.add({model.states[i].name, "from " + in_words(summary.ranges[i])});
    head.add(
        {"orbit", formatted("{} of degree {}, rho = {:.3g}", counted(summary.intervals, "interval"),
                            summary.degree, summary.rho)});
  }
  head.add({"operator", formatted("{}, {} of degree {}, {} nodes",
                                  discretization.method == Method::single ? "eigTMN" : "eigTMNpw",
                                  counted(discretization.mesh.pieces(), "piece"),
                                  discretization.degree, discretization.nodes())});
  if (spectrum.essential_radius > 0)
    head.add({"essential", formatted("radius about {:.4g}", spectrum.essential_radius)});
  Table table({"multiplier", "modulus", "error", ""});
  for (const Multiplier& multiplier : spectrum.multipliers) {
    const double error = multiplier.trivial && std::isnan(multiplier.error) ? spectrum.trivial_error
                                                                            : multiplier.error;
    table.add({format_multiplier(multiplier, spectrum.trivial_error),
               format_modulus(multiplier, spectrum.trivial_error), format_error(error),
               multiplier.trivial     ? "trivial"
               : multiplier.essential ? "not clear of the essential spectrum"
                                      : ""});
  }
  return formatted("{}\n{}\n{}\n", head.text(), table.text("  "), in_words(solution.verdict));
}

std::string as_text(const Model& model, const Branch& branch) {
  const std::string& name = model.parameters[branch.parameter].name;
  Table table({name, "period", model.states[0].name, "rho", "largest nontrivial multiplier",
               "unstable", "stability", ""});
  std::string events;
  for (const auto& [point, event] : rows_of(branch)) {
    const Solution& solution = point->solution;
    const Multiplier* dominant = solution.spectrum.dominant();
    Multiplier shown = dominant != nullptr ? *dominant : Multiplier{};
    if (std::abs(shown.value) > std::fmax(shown.error, 1e-14))
      shown.error = std::fmax(shown.error, 2e-6 * std::abs(shown.value));
    std::string mark;
    if (event != nullptr) {
      mark = formatted("{}{}{}", event->criticality, event->criticality.empty() ? "" : " ",
                       name_of(event->type));
      events += formatted("{} at {} = {:.10g}, period {:.8g}\n", mark, name, point->value,
                          solution.orbit.period);
    }
    table.add({formatted("{:.10g}", point->value),
               format_value(solution.orbit.period,
                            std::fmax(solution.period_error, 1e-8 * solution.orbit.period)),
               in_words(point->summary.ranges[0]), formatted("{:.3g}", point->summary.rho),
               dominant != nullptr ? format_multiplier(shown, not_a_number) : "-",
               exact(solution.verdict.unstable), std::string(name_of(solution.verdict.stability)),
               mark.empty() ? "" : "<- " + mark});
  }
  return formatted("{}\n{}{}; {}\n", table.text(), events, counted(count(branch.points), "point"),
                   branch.reason);
}

std::string as_text(const Model& /*model*/, const Comparison& comparison) {
  Table table(
      {"method", "nodes", "pieces", "degree", "trivial error", "dominant error", "rho", "ms"});
  for (const ComparisonRow& row : comparison.rows) {
    table.add({row.method == Method::single ? "eigTMN" : "eigTMNpw", exact(row.nodes),
               exact(row.pieces), exact(row.degree), scientific(row.trivial_error),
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
std::string as_text(const Model& model, const Chart& chart) {
  constexpr int widest_table = 10;
  constexpr int widest_map = 72;
  constexpr int highest_map = 36;
  const int columns = count(chart.x.values);
  const int rows = count(chart.y.values);
  const bool numbers = columns <= widest_table;
  const std::string& x = model.parameters[chart.x.parameter].name;
  Table::Row header{model.parameters[chart.y.parameter].name + (numbers ? " \\ " + x : "")};
  for (int c = 0; c < columns && numbers; ++c)
    header.push_back(formatted("{:.6g}", chart.x.values[c]));
  if (!numbers)
    header.push_back(formatted("{} from {:.6g} to {:.6g}   (o stable, . unstable, ? no result)", x,
                               chart.x.values.front(), chart.x.values.back()));
  Table table(header);
  const auto pick = [](int k, int shown, int all) {
    return shown == 1 ? 0 : static_cast<int>(Index{k} * (all - 1) / (shown - 1));
  };
  const int shown_rows = numbers ? rows : std::min(rows, highest_map);
  const int shown_columns = std::min(columns, widest_map);
  for (int k = shown_rows - 1; k >= 0; --k) {
    const int r = pick(k, shown_rows, rows);
    Table::Row line{formatted("{:.6g}", chart.y.values[r])};
    if (!numbers) line.emplace_back();
    for (int j = 0; j < shown_columns; ++j) {
      const double radius = chart.radius[r][pick(j, shown_columns, columns)];
      if (numbers) line.push_back(std::isnan(radius) ? "-" : formatted("{:.6g}", radius));
      if (!numbers) line.back() += std::isnan(radius) ? '?' : radius < 1 ? 'o' : '.';
    }
    table.add(std::move(line));
  }
  long stable = 0;
  for (const Vector& row : chart.radius)
    stable += std::ranges::count_if(row, [](double radius) { return radius < 1; });
  return formatted("{}\nThe spectral radius is below 1 in {} of {}{}.\n", table.text(), stable,
                   counted(rows * columns, "cell"),
                   chart.failed > 0 ? formatted(", and unknown in {}", chart.failed) : "");
}

std::string as_text(const Model& model, const TimeSeries& series) {
  Table::Row header{"t"};
  for (const State& state : model.states) header.push_back(state.name);
  Table table(std::move(header));
  for (int k = 0; k < count(series.times); ++k) {
    Table::Row row{formatted("{:.10g}", series.times[k])};
    for (const Vector& state : series.states) row.push_back(formatted("{:.8g}", state[k]));
    table.add(std::move(row));
  }
  return table.text();
}

std::string as_text(const Model& model, const Description& description) {
  const std::map<std::string, std::string> classes{
      {"ode", "ordinary differential equation (ODE)"},
      {"dde", "delay differential equation (DDE)"},
      {"renewal", "renewal equation"},
      {"coupled", "coupled renewal and differential equations"}};
  const std::vector<Description::Equation>& equations = description.equations;
  const bool forced = !std::isnan(description.period);
  Table table({"class", formatted("{}, {}{}, {}", classes.at(description.equation_class),
                                  description.neutral ? "neutral, " : "",
                                  description.linear ? "linear" : "nonlinear",
                                  forced ? "periodic" : "autonomous")});
  table.add({"states", joined(equations, [&](int i) { return equations[i].state; })});
  table.add({"parameters",
             description.parameters.empty() ? "none" : assignments(model, description.parameters)});
  table.add({"delays", description.delays.empty() ? "none" : listed(description.delays)});
  for (const auto& [state, window] : description.distributed) {
    table.add({"distributed",
               formatted("{} over delays {:.10g} to {:.10g}, {}", state, window.near, window.far,
                         window.separated ? "by running sums" : "with a general kernel")});
  }
  if (forced) table.add({"period", formatted("{:.10g}", description.period)});
  if (!description.breaks.empty()) table.add({"breaks", listed(description.breaks)});
  table.add({"history", joined(equations, [&](int i) {
               return equations[i].state + " = " + equations[i].history;
             })});
  std::string full;
  std::string linear;
  for (const Description::Equation& equation : equations) {
    const std::string left = equation.state + (equation.kind == StateKind::differential ? "'" : "");
    full += formatted("  {} = {}\n", left, equation.right_side);
    linear += formatted("  d{} = {}\n", left, equation.linearization);
  }
  return formatted("{}\nequations\n{}\nlinearization\n{}", table.text(), full, linear);
}

}  // namespace orbitau::cli
