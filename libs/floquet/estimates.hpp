// A multiplier's error is measured, not modelled: it is the distance to the same multiplier of a
// much finer discretization, plus its shift when the operator is disturbed as rounding disturbs it.
// Both feel the multiplier's condition, and that of a nearly double one.
#pragma once

#include "floquet/spectrum.hpp"

namespace orbitau::core {

/// For each multiplier, how far it lies from its counterpart in another spectrum. No two share a
/// counterpart, and the k-th largest moduli are compared too, so a missing multiplier shows.
Vector distances(const Spectrum& spectrum, const Spectrum& other);

/// The error that the rounding of a sweep leaves in any multiplier of this modulus.
double rounding_floor(double modulus, const Discretization& discretization, bool relative);

/// Twice as many pieces and one degree more; for eigTMN, two pieces of its degree.
Discretization finer(const Discretization& discretization);

/// The multipliers of an equation that is taken as exact, with errors.
Spectrum spectrum_with_errors(SpectrumSolver& solver, LinearEquation& equation,
                              const Discretization& discretization, View scales,
                              const SpectrumOptions& options);

/// For each piece of the operator's mesh, the last Chebyshev coefficients of the eigenfunctions,
/// weighted by what they do to the multipliers.
Vector eigenfunction_tails(MonodromyOperator& monodromy, const Spectrum& spectrum);

}  // namespace orbitau::core
