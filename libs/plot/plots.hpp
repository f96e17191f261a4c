#pragma once

#include "io/csv.hpp"
#include "plot/figure.hpp"

namespace orbitau::core {

/// The profile with its mesh, a phase portrait, the multipliers and the leading eigenfunctions.
Figure figure_of(System& system, const Solution& solution);
/// The first state's extrema, the period and the moduli against the parameter.
Figure figure_of(System& system, const Branch& branch);
Figure figure_of(System& system, const Comparison& comparison);
Figure figure_of(System& system, const Chart& chart);
Figure figure_of(System& system, const TimeSeries& series);

}  // namespace orbitau::core
