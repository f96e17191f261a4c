// From flags to the library's options. Each function throws InputError with the flag's name.
#pragma once

#include <orbitau/orbitau.hpp>

#include "arguments.hpp"

namespace orbitau::cli {

/// With the values of --set.
Model model_from(const Arguments& arguments);

SolveOptions solve_options(const Arguments& arguments, const Model& model, double tolerance);
EquilibriumOptions equilibrium_options(const Arguments& arguments);
EquilibriaOptions equilibria_options(const Arguments& arguments);
DiscretizeOptions discretize_options(const Arguments& arguments, const Model& model);
CompareOptions compare_options(const Arguments& arguments, const Model& model);
BranchOptions branch_options(const Arguments& arguments, const Model& model);
DiagramOptions diagram_options(const Arguments& arguments, const Model& model);
ChartOptions chart_options(const Arguments& arguments, const Model& model);
SimulationOptions simulation_options(const Arguments& arguments);

}  // namespace orbitau::cli
