#pragma once

#include "simulation/recurrence.hpp"

namespace orbitau::core {

// From a record that repeats to a guess for Newton's method.

/// That period as a piecewise polynomial on an adapted mesh.
PeriodicOrbit fit_orbit(System& system, const Record& record, const Recurrence& recurrence,
                        int most_intervals);

/// The same with the record's own pieces for its mesh.
PeriodicOrbit orbit_on_steps(System& system, const Record& record, const Recurrence& recurrence);

/// A guess from a time series, which may be noisy and start with a transient. Throws NoResult if it
/// holds no whole period.
PeriodicOrbit orbit_in_series(System& system, const Record& samples);

}  // namespace orbitau::core
