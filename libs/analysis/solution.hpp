#pragma once

#include "floquet/eigenfunction.hpp"
#include "floquet/verdict.hpp"
#include "model/system.hpp"

namespace orbitau::core {

/// An orbit with its multipliers.
struct Solution {
  Vector parameters;
  PeriodicOrbit orbit;
  /// NaN where it was not estimated.
  double period_error = not_a_number;
  Discretization discretization;
  /// Where the infinite delays were cut: see System::tail_share.
  double tail_share = epsilon;
  Spectrum spectrum;
  Verdict verdict;
  /// Why the accuracy that was asked for was not reached, or "".
  std::string shortfall;
};

/// Whether no state moves at all: the zero of a linear model, or an equilibrium.
bool is_constant(const PeriodicOrbit& orbit);

/// The zero solution of a forced model, on its breaks.
PeriodicOrbit zero_orbit(System& system, int degree);

/// Those of the leading multipliers, at the system's present parameters.
std::vector<Eigenfunction> eigenfunctions(System& system, const Solution& solution, int most);

/// For a discretization that was chosen by the user, and does not meet the frequency bound.
void warn_of_missing_multipliers();

/// Whether a multiplier besides the trivial ones lies at 1.
bool has_further_one(const Spectrum& spectrum);
/// A sentence that says so, to follow a message; or "".
std::string note_on_further_one(const Spectrum& spectrum);

/// Sets the verdict, which is undecided if the right-hand side switches on the orbit.
void pass_verdict(System& system, Solution& solution);

}  // namespace orbitau::core
