// The methods themselves, eigTMN and eigTMNpw, around an orbit that is taken as it is. No accuracy
// is asked for, so a poor discretization is a warning in the log and no shortfall.
#pragma once

#include "orbitau/solve.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

/// The orbit's own mesh (for a linear model, its breaks), that mesh split, or equal pieces.
enum class OperatorMesh { orbit, refined, uniform };

struct DiscretizeOptions {
  /// Without it the orbit is solved first, or is zero for a linear model with a period.
  std::optional<Orbit> orbit{};
  Method method = Method::eig_tmn_pw;
  /// With `pieces`, the orbit's mesh is refined.
  OperatorMesh mesh = OperatorMesh::orbit;
  /// Zeros take the orbit's degree, and its pieces (four times as many to refine).
  int pieces = 0;
  int degree = 0;
  /// As in SolveOptions.
  int count = 6;
  int eigenfunctions = 0;
  bool general = false;
};

/// The eigenvalues of one chosen discretization of the monodromy operator.
Solution discretize(const Model& model, const DiscretizeOptions& options = {},
                    const OnProgress& on_progress = {});

struct CompareOptions {
  std::optional<Orbit> orbit{};
  /// Of the orbit that is solved where none is given. Zeros take 30 intervals of degree 6.
  int intervals = 0;
  int degree = 0;
};

struct Comparison {
  struct Row {
    Discretization discretization{};
    std::optional<double> trivial_error{};
    /// The distance from the reference.
    std::optional<double> dominant_error{};
    /// The longest piece over the shortest.
    double rho = 1;
    double seconds = 0;
  };

  /// The dominant nontrivial multiplier, converged.
  std::optional<Multiplier> reference{};
  std::vector<Row> rows{};
  /// What each method needed, in a sentence.
  std::string summary{};
  /// Why rows are missing, or "".
  std::string shortfall{};
};

/// eigTMN beside eigTMNpw with the same numbers of nodes, from about 30 to 300.
Comparison compare(const Model& model, const CompareOptions& options = {},
                   const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
