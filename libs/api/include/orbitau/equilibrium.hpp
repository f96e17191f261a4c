// An equilibrium, with the characteristic roots that decide its stability.
#pragma once

#include "orbitau/model.hpp"
#include "orbitau/spectrum.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

/// Perturbations grow like exp(value * t).
struct CharacteristicRoot {
  std::complex<double> value{};
  /// An estimate of |value - the true root|.
  double error = 0;
  /// A multiple root is listed this many times.
  int multiplicity = 1;
  /// The root 0 of a conserved quantity or of a free rotation. It has no part in the verdict.
  bool trivial = false;
};

struct EquilibriumOptions {
  /// At least this many roots if there are so many, and all the unstable ones.
  int count = 6;
  /// error <= tolerance * max(1, |value|) for each root. Most are exact to rounding anyway.
  double tolerance = 1e-6;
};

struct Equilibrium {
  NamedValues state{};
  /// By falling real part, with their conjugates. No root right of the last is missing.
  std::vector<CharacteristicRoot> roots{};
  Stability stability = Stability::undecided;
  /// The roots right of the imaginary axis.
  int unstable = 0;
  /// Why the stability is undecided, or "".
  std::string reason{};
  /// Why roots may be missing, or the tolerance was not reached; or "".
  std::string shortfall{};
  NamedValues parameters{};
  /// The rate of each angle. In a steady rotation, `state` is that at t = 0.
  NamedValues rates{};
};

/// The equilibrium nearest to the model's guess, or to its history if it has none.
Equilibrium equilibrium(const Model& model, const EquilibriumOptions& options = {},
                        const OnProgress& on_progress = {});

/// Where to search. The name of an array stands for all its members.
struct StateRange {
  std::string state{};
  double min = 0;
  double max = 0;
};

struct EquilibriaOptions {
  /// For the roots of each equilibrium.
  EquilibriumOptions roots{};
  /// A state without a range is searched on its history's side if the equations preserve its sign,
  /// over one turn if they are periodic in it, and otherwise everywhere.
  std::vector<StateRange> box{};
};

struct Equilibria {
  /// Nearest to the model's guess first.
  std::vector<Equilibrium> equilibria{};
  /// Whether the search was exhaustive, so that the box holds no others.
  bool complete = false;
  /// The first shortfall of an equilibrium, or that an incomplete search found none; or "".
  std::string shortfall{};
  NamedValues parameters{};
};

/// Every equilibrium that a search finds. It needs no guess.
Equilibria all_equilibria(const Model& model, const EquilibriaOptions& options = {},
                          const OnProgress& on_progress = {});

}  // namespace orbitau

#pragma GCC visibility pop
