// Test functions of the multipliers. det(1 - M) and det(1 + M), without the trivial multiplier,
// vanish where a real multiplier is +1 and -1, and stay smooth where a pair collides there. Only
// the two smallest factors enter with their size, so that it does not matter where the list ends;
// the sign counts all multipliers beyond that point. A pair's test function is its log modulus.
#pragma once

#include "analysis/analyzer.hpp"
#include "continuation/problem.hpp"

namespace orbitau::core {

/// The multipliers that can bifurcate, by falling modulus, each with an error.
class Multipliers {
 public:
  /// A branch asks for at least so many: the trivial one, a pair that may cross, and one more.
  static constexpr int fewest = 4;

  Multipliers() = default;
  /// One without an error of its own is given this relative one, or what the trivial one shows.
  Multipliers(const Spectrum& spectrum, double presumed_error);

  [[nodiscard]] const std::vector<Multiplier>& list() const { return list_; }
  [[nodiscard]] bool is_known() const { return known_; }
  /// The relative error near the unit circle.
  [[nodiscard]] double noise() const;
  /// The index of the one nearest to a value, or -1.
  [[nodiscard]] int nearest(Complex value) const;
  [[nodiscard]] double distance_to(Complex value) const;
  /// The number beyond +1 or -1, apart from those at it.
  [[nodiscard]] int beyond(double point) const;
  /// The number that are surely outside the unit circle.
  [[nodiscard]] int unstable() const;
  void remove_nearest(Complex value);

  /// At +1 or -1.
  [[nodiscard]] continuation::Test determinant(double point) const;
  /// 2 tanh(log(modulus) / 2). Those that may be multiple at +1 are marked as branching.
  [[nodiscard]] std::vector<continuation::Test> growth() const;
  /// The largest angle by which one near the unit circle has turned.
  [[nodiscard]] double turn_to(const Multipliers& other) const;

 private:
  std::vector<Multiplier> list_;
  bool known_ = false;
};

/// What the engine's points of orbits hold as their details.
struct Evaluation {
  Solution solution;
  Multipliers multipliers;
};

const Evaluation& evaluation_of(const continuation::Point& point);

/// Computes multipliers along a branch: to the tolerance at its points, and on the same meshes,
/// without estimates, at the probes between them.
class MultiplierTracker {
 public:
  MultiplierTracker(System& system, Analyzer& analyzer) : system_(system), analyzer_(analyzer) {}

  /// At the system's parameters. The probes that follow will come on this mesh.
  Evaluation assess(const PeriodicOrbit& orbit, const Mesh& mesh, const Analyzer::Request& request);
  /// Takes over the meshes and the errors of a solution, whose orbit came on this mesh.
  Evaluation learn(Solution solution, const Mesh& mesh);
  Evaluation probe(PeriodicOrbit orbit, int refinements);
  /// Whether the last assessed orbit had a multiple multiplier.
  [[nodiscard]] bool has_repeats() const { return has_repeats_; }
  Discretization discretization_for(const PeriodicOrbit& orbit, int refinements);

 private:
  System& system_;
  Analyzer& analyzer_;
  /// The operator's pieces in each of the orbit's, and its degree.
  std::vector<int> parts_{1};
  int degree_ = 0;
  bool has_repeats_ = true;
  /// At the last two points.
  std::array<double, 2> noise_{};
};

}  // namespace orbitau::core
