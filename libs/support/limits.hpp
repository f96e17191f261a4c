// The limits on the size of an input, and on the memory that one discretization may take.
// docs/commands.md lists the same figures. A method's own bound on its work, such as a number of
// iterations or of panels, stands beside that method.
#pragma once

#include <string_view>

namespace orbitau::core::limits {

constexpr int model_bytes = 4 << 20;
constexpr int data_bytes = 256 << 20;
constexpr int nesting = 200;
constexpr int expansion_depth = 1000;
constexpr int graph_nodes = 500'000;
constexpr int derivative_order = 20;
constexpr int nested_delays = 4;
constexpr int states = 5000;
/// The statements and the terms of sums that `for`, `sum` and arrays may expand to.
constexpr int repetitions = 1'000'000;
/// The states and delayed states that each equation reads, over all equations.
constexpr int couplings = 2'000'000;
constexpr int intervals = 200'000;
constexpr int orbit_degree = 32;
constexpr int operator_degree = 1000;
constexpr int delay_over_period = 2000;
/// For a delay that varies in a simulation, over the longest one at the start (or over 1).
constexpr double delay_growth = 1e6;
constexpr int dense_size = 2500;
constexpr int multiplier_count = 1000;
constexpr int chart_cells = 4'000'000;
constexpr int branch_points = 1'000'000;
constexpr int branches = 500;
constexpr int switches = 12;
constexpr int threads = 1024;
constexpr int samples = 10'000'000;
/// The doubles that one discretization may hold: 1.2 GB.
constexpr double stored_numbers = 1.5e8;

/// Throws BadInput unless amount <= limit.
void require(double amount, double limit, std::string_view what);

}  // namespace orbitau::core::limits
