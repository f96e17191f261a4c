// Takes an orbit to the sizes or to the tolerance that were asked for, and computes its
// multipliers. For a tolerance it repeats: adapt the orbit's mesh; refine that mesh for the
// operator, to the frequency bound and where the eigenfunctions are unresolved; solve both again,
// much finer; and take the differences as the errors. RefinementPolicy decides, and this solves.
#pragma once

#include "analysis/refinement.hpp"
#include "analysis/solution.hpp"
#include "orbit/orbit_solver.hpp"

namespace orbitau::core {

/// It carries its resolution from one orbit to the next.
class Analyzer {
 public:
  Analyzer(System& system, const Accuracy& accuracy);

  struct Request {
    /// Whether the orbit is already solved on a mesh that meets goal(), as along a branch.
    bool solved = false;
    /// Near a fold, lets the parameter give way when the mesh changes.
    const ArclengthCondition* arclength = nullptr;
    /// Starts from the orbit's own mesh, where an adapted one would be too coarse.
    bool keeps_mesh = false;
  };
  /// Throws NoResult only if there is no orbit at all.
  Solution analyze(PeriodicOrbit orbit, const Request& request);

  /// eigTMNpw on a refinement of the orbit's mesh, for an orbit near the last that was analyzed.
  Discretization operator_on(const PeriodicOrbit& orbit, const Mesh& mesh, int degree);
  /// The multipliers on a given mesh, without estimates.
  Spectrum spectrum_on(const PeriodicOrbit& orbit, const Discretization& discretization);

  [[nodiscard]] const MeshGoal& goal() const { return policy_.orbit_goal(); }
  [[nodiscard]] const Accuracy& accuracy() const { return accuracy_; }
  Collocation& collocation() { return collocation_; }
  /// For a branch whose period has doubled.
  void double_the_mesh() { policy_.double_the_mesh(); }

 private:
  struct Attempt;

  void adapt(PeriodicOrbit& orbit, const ArclengthCondition* arclength);
  Solution at_fixed_sizes(PeriodicOrbit orbit);
  Spectrum spectrum_with(SpectrumSolver& solver, const PeriodicOrbit& orbit,
                         const Discretization* discretization, SpectrumOptions options);
  [[nodiscard]] SpectrumOptions spectrum_options() const;

  // The way to a tolerance, in analyzer_tolerance.cpp.
  Solution to_tolerance(PeriodicOrbit orbit, const Request& request);
  /// Cuts the infinite delays later if a multiplier needs it, and tells whether it did.
  bool lengthen_tails(Spectrum& spectrum);
  Attempt resolve_operator(PeriodicOrbit orbit, const Request& request);
  Spectrum finer_spectrum(const Attempt& attempt, const PeriodicOrbit& orbit, int split);
  bool compare_with_finer(Attempt& attempt, int split, double weight,
                          const ArclengthCondition* arclength);
  void estimate_errors(Attempt& attempt, const ArclengthCondition* arclength);
  /// Returns what stands in the way, or "".
  std::string refine(const Attempt& attempt, PeriodicOrbit& orbit,
                     const ArclengthCondition* arclength);
  [[nodiscard]] std::string explain(const Excess& excess, std::string_view obstacle) const;
  void add_remaining_multipliers(Solution& solution);

  System& system_;
  Accuracy accuracy_;
  RefinementPolicy policy_;
  Collocation collocation_;
  SpectrumSolver solver_;
  SpectrumSolver finer_solver_;

  // What the last orbit has shown.
  bool stiff_ = false;
  bool warned_ = false;
  double trivial_error_ = not_a_number;
};

}  // namespace orbitau::core
