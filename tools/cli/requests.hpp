// From flags to the libraries' options. Each function throws BadInput with the flag's name.
#pragma once

#include "analysis/discretize.hpp"
#include "arguments.hpp"
#include "bifurcation/branch.hpp"
#include "bifurcation/chart.hpp"

namespace orbitau::cli {

core::Settings settings_from(const Arguments& arguments, const core::Model& model);
core::Accuracy accuracy_from(const Arguments& arguments, double default_tolerance);
core::Start start_from(const Arguments& arguments, core::System& system);
core::OperatorChoice operator_from(const Arguments& arguments);
core::BranchOptions branch_from(const Arguments& arguments, core::System& system);
core::ChartOptions chart_from(const Arguments& arguments, core::System& system);

/// The orbit of --orbit, with a warning where its parameters are not the system's.
core::PeriodicOrbit given_orbit(const Arguments& arguments, core::System& system);

}  // namespace orbitau::cli
