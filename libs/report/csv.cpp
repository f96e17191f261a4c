// The results as tables with all their digits.
#include "report/rows.hpp"
#include "report/table.hpp"

namespace orbitau {

using namespace report;

std::string to_csv(const Solution& solution) { return to_csv(solution.spectrum); }

std::string to_csv(const Spectrum& spectrum) {
  Table table({"re", "im", "modulus", "error", "trivial", "essential"});
  for (const Multiplier& multiplier : spectrum.multipliers) {
    const std::complex<double> value = multiplier.value;
    table.add({exact(value.real()), exact(value.imag()), exact(std::abs(value)),
               exact(multiplier.error), multiplier.trivial ? "1" : "0",
               multiplier.essential ? "1" : "0"});
  }
  return table.csv();
}

std::string eigenfunctions_to_csv(const Solution& solution) {
  require_consistent(solution);
  const std::vector<Eigenfunction>& functions = solution.eigenfunctions;
  const std::vector<std::string> states = solution.orbit.model().states();
  Table::Row header{"t"};
  for (int k = 1; k <= count(functions); ++k) {
    for (const std::string& state : states) {
      for (const char* part : {"re", "im"}) header.push_back(formatted("{}_{}_{}", part, state, k));
    }
  }
  Table table(std::move(header));
  for (int j = 0; !functions.empty() && j < count(functions[0].times); ++j) {
    Table::Row row{exact(functions[0].times[j])};
    for (const Eigenfunction& function : functions) {
      for (const auto& values : function.values)
        row.insert(row.end(), {exact(values[j].real()), exact(values[j].imag())});
    }
    table.add(std::move(row));
  }
  return table.csv();
}

std::string to_csv(const Branch& branch) {
  const std::vector<BranchRow> rows = rows_of(branch.points, branch.events);
  int most = 0;
  for (const BranchRow& row : rows)
    most = std::max(most, count(row.point->solution.spectrum.multipliers));
  Table::Row header{branch.parameter, "period",    "period_error", "stability", "unstable",
                    "event",          "intervals", "degree",       "rho"};
  for (const std::string& state : states_of(branch.points))
    header.insert(header.end(), {"min_" + state, "max_" + state});
  for (int k = 1; k <= most; ++k) {
    for (const char* part : {"re", "im", "error"}) header.push_back(formatted("{}_{}", part, k));
  }
  const std::size_t width = header.size();
  header.insert(header.end(), {"event_error", "criticality"});
  for (const auto& angle : rows.empty() ? NamedValues{} : rows[0].point->solution.orbit.advance())
    header.push_back("advance_" + angle.first);
  Table table(std::move(header));
  for (const auto& [point, event] : rows) {
    const Solution& solution = point->solution;
    const Orbit& orbit = solution.orbit;
    Table::Row row{exact(point->value),
                   exact(orbit.period()),
                   exact(solution.period_error),
                   std::string(name_of(solution.spectrum.stability)),
                   exact(solution.spectrum.unstable),
                   std::string(event != nullptr ? name_of(event->type) : ""),
                   exact(orbit.intervals()),
                   exact(orbit.degree()),
                   exact(orbit.rho())};
    const std::vector<double> minima = orbit.minima();
    const std::vector<double> maxima = orbit.maxima();
    for (int i = 0; i < count(minima); ++i)
      row.insert(row.end(), {exact(minima[i]), exact(maxima[i])});
    for (const Multiplier& multiplier : solution.spectrum.multipliers) {
      row.insert(row.end(), {exact(multiplier.value.real()), exact(multiplier.value.imag()),
                             exact(multiplier.error)});
    }
    row.resize(width);
    if (event != nullptr) row.insert(row.end(), {exact(event->error), event->criticality});
    row.resize(width + 2);
    for (const auto& angle : orbit.advance()) row.push_back(exact(angle.second));
    table.add(std::move(row));
  }
  return table.csv();
}

std::string to_csv(const Comparison& comparison) {
  Table table(
      {"method", "nodes", "pieces", "degree", "trivial_error", "dominant_error", "rho", "seconds"});
  for (const Comparison::Row& row : comparison.rows) {
    const Discretization& used = row.discretization;
    table.add({std::string(name_of(used.method)), exact(used.nodes), exact(used.pieces),
               exact(used.degree), exact(row.trivial_error), exact(row.dominant_error),
               exact(row.rho), exact(row.seconds)});
  }
  return table.csv();
}

std::string to_csv(const Chart& chart) {
  require_consistent(chart);
  Table table({chart.x.parameter, chart.y.parameter, "radius"});
  for (int row = 0; row < count(chart.y.values); ++row) {
    for (int column = 0; column < count(chart.x.values); ++column) {
      table.add({exact(chart.x.values[column]), exact(chart.y.values[row]),
                 exact(chart.radius[row][column])});
    }
  }
  return table.csv();
}

std::string to_csv(const TimeSeries& series) {
  require_consistent(series);
  Table::Row header = series.states;
  header.insert(header.begin(), "t");
  Table table(std::move(header));
  for (int k = 0; k < count(series.times); ++k) {
    Table::Row row{exact(series.times[k])};
    for (const std::vector<double>& state : series.values) row.push_back(exact(state[k]));
    table.add(std::move(row));
  }
  return table.csv();
}

}  // namespace orbitau
