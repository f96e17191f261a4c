#include "io/csv.hpp"

#include "support/format.hpp"

namespace orbitau::core {
namespace {

Table::Row time_and_states(const Model& model) {
  Table::Row header = model.state_names();
  header.insert(header.begin(), "t");
  return header;
}

}  // namespace

std::vector<BranchRow> rows_of(const Branch& branch) {
  std::vector<BranchRow> rows;
  auto event = branch.events.begin();
  for (int k = 0; k <= count(branch.points); ++k) {
    bool listed = k == count(branch.points);
    for (; event != branch.events.end() && event->after <= k; ++event) {
      rows.push_back({&event->point, &*event});
      listed = listed || event->type == EventType::hopf;
    }
    if (!listed) rows.push_back({&branch.points[k], nullptr});
  }
  return rows;
}

Vector sample_phases(const Mesh& mesh, int degree) {
  constexpr int fewest = 400;
  return mesh.split(std::vector<int>(mesh.pieces(), std::max(degree, 1 + fewest / mesh.pieces())))
      .points();
}

Table multiplier_table(const Spectrum& spectrum) {
  Table table({"re", "im", "modulus", "error", "trivial", "essential"});
  for (const auto& [value, error, trivial, essential] : spectrum.multipliers) {
    table.add({exact(value.real()), exact(value.imag()), exact(std::abs(value)), exact(error),
               trivial ? "1" : "0", essential ? "1" : "0"});
  }
  return table;
}

Table profile_table(const Model& model, const PeriodicOrbit& orbit) {
  Table table(time_and_states(model));
  for (const double phase : sample_phases(orbit.profile.mesh(), orbit.profile.degree())) {
    Table::Row row{exact(phase * orbit.period)};
    for (int i = 0; i < orbit.profile.states(); ++i)
      row.push_back(exact(orbit.profile.value(i, phase)));
    table.add(std::move(row));
  }
  return table;
}

Table eigenfunction_table(const Model& model, double period,
                          const std::vector<Eigenfunction>& functions) {
  Table::Row header{"t"};
  for (int k = 1; k <= count(functions); ++k) {
    for (const State& state : model.states) {
      for (const char* part : {"re", "im"})
        header.push_back(formatted("{}_{}_{}", part, state.name, k));
    }
  }
  Table table(std::move(header));
  if (functions.empty()) return table;
  for (const double phase : sample_phases(functions[0].real.mesh(), functions[0].real.degree())) {
    Table::Row row{exact(phase * period)};
    for (const Eigenfunction& function : functions) {
      for (int i = 0; i < count(model.states); ++i) {
        const Complex value = function.value(i, phase);
        row.insert(row.end(), {exact(value.real()), exact(value.imag())});
      }
    }
    table.add(std::move(row));
  }
  return table;
}

Table branch_table(const Model& model, const Branch& branch) {
  const std::vector<BranchRow> rows = rows_of(branch);
  int most = 0;
  for (const BranchRow& row : rows)
    most = std::max(most, count(row.point->solution.spectrum.multipliers));
  Table::Row header{model.parameters[branch.parameter].name,
                    "period",
                    "period_error",
                    "stability",
                    "unstable",
                    "event",
                    "intervals",
                    "degree",
                    "rho"};
  for (const State& state : model.states)
    header.insert(header.end(), {"min_" + state.name, "max_" + state.name});
  for (int k = 1; k <= most; ++k) {
    for (const char* part : {"re", "im", "error"}) header.push_back(formatted("{}_{}", part, k));
  }
  const std::size_t width = header.size();
  Table table(std::move(header));
  for (const auto& [point, event] : rows) {
    const Solution& solution = point->solution;
    Table::Row row{exact(point->value),
                   exact(solution.orbit.period),
                   exact(solution.period_error),
                   std::string(name_of(solution.verdict.stability)),
                   exact(solution.verdict.unstable),
                   std::string(event != nullptr ? name_of(event->type) : ""),
                   exact(point->summary.intervals),
                   exact(point->summary.degree),
                   exact(point->summary.rho)};
    for (const Range& range : point->summary.ranges)
      row.insert(row.end(), {exact(range.min), exact(range.max)});
    for (const Multiplier& multiplier : solution.spectrum.multipliers) {
      row.insert(row.end(), {exact(multiplier.value.real()), exact(multiplier.value.imag()),
                             exact(multiplier.error)});
    }
    row.resize(width);
    table.add(std::move(row));
  }
  return table;
}

Table comparison_table(const Comparison& comparison) {
  Table table(
      {"method", "nodes", "pieces", "degree", "trivial_error", "dominant_error", "rho", "seconds"});
  for (const ComparisonRow& row : comparison.rows) {
    table.add({std::string(name_of(row.method)), exact(row.nodes), exact(row.pieces),
               exact(row.degree), exact(row.trivial_error), exact(row.dominant_error),
               exact(row.rho), exact(row.seconds)});
  }
  return table;
}

Table chart_table(const Model& model, const Chart& chart) {
  Table table({model.parameters[chart.x.parameter].name, model.parameters[chart.y.parameter].name,
               "radius"});
  for (int row = 0; row < count(chart.y.values); ++row) {
    for (int column = 0; column < count(chart.x.values); ++column) {
      table.add({exact(chart.x.values[column]), exact(chart.y.values[row]),
                 exact(chart.radius[row][column])});
    }
  }
  return table;
}

Table series_table(const Model& model, const TimeSeries& series) {
  Table table(time_and_states(model));
  for (int k = 0; k < count(series.times); ++k) {
    Table::Row row{exact(series.times[k])};
    for (const Vector& state : series.states) row.push_back(exact(state[k]));
    table.add(std::move(row));
  }
  return table;
}

}  // namespace orbitau::core
