#pragma once

#include "analysis/solution.hpp"

namespace orbitau::core {

struct ComparisonRow {
  Method method = Method::piecewise;
  int nodes = 0;
  int pieces = 0;
  int degree = 0;
  /// NaN where there is no trivial multiplier, or no reference.
  double trivial_error = not_a_number;
  double dominant_error = not_a_number;
  double rho = 1;
  double seconds = 0;
};

struct Comparison {
  /// The dominant nontrivial multiplier, converged, with its error.
  std::optional<Multiplier> reference;
  std::vector<ComparisonRow> rows;
  /// What each method needed, in a sentence.
  std::string summary;
  /// Why rows are missing, or "".
  std::string shortfall;
};

/// eigTMN beside eigTMNpw around one orbit, with the same numbers of nodes, from about 30 to 300.
Comparison compare(System& system, const PeriodicOrbit& orbit);

std::string_view name_of(Method method);

}  // namespace orbitau::core
