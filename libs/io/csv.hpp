// The results as tables with all their digits, for CSV.
#pragma once

#include "analysis/compare.hpp"
#include "bifurcation/branch.hpp"
#include "bifurcation/chart.hpp"
#include "io/table.hpp"
#include "simulation/time_series.hpp"

namespace orbitau::core {

/// A point or an event.
struct BranchRow {
  const BranchPoint* point = nullptr;
  const Event* event = nullptr;
};

/// The points and the events in their order along the branch.
std::vector<BranchRow> rows_of(const Branch& branch);

/// The ends of each piece and some points between, ascending from 0 to 1.
Vector sample_phases(const Mesh& mesh, int degree);

Table multiplier_table(const Spectrum& spectrum);
Table profile_table(const Model& model, const PeriodicOrbit& orbit);
Table eigenfunction_table(const Model& model, double period,
                          const std::vector<Eigenfunction>& functions);
Table branch_table(const Model& model, const Branch& branch);
Table comparison_table(const Comparison& comparison);
Table chart_table(const Model& model, const Chart& chart);
Table series_table(const Model& model, const TimeSeries& series);

}  // namespace orbitau::core
