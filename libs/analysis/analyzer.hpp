// Takes an orbit to the sizes or to the tolerance that were asked for, and computes its
// multipliers. For a tolerance it repeats: adapt the orbit's mesh; refine that mesh for the
// operator where the eigenfunctions are unresolved; solve both again, much finer; and take the
// differences as the errors.
#pragma once

#include "analysis/solution.hpp"
#include "orbit/orbit_solver.hpp"

namespace orbitau::core {

struct Accuracy {
  double tolerance = 1e-8;
  /// A positive number of intervals fixes the sizes. A degree of zero is chosen here.
  int intervals = 0;
  int degree = 0;
  int count = 6;
  bool relative = false;
  Path path = Path::fast;

  [[nodiscard]] bool fixed() const { return intervals > 0; }
  /// Throws BadInput for values that make no sense or are past a limit.
  void validate() const;
};

/// It carries its resolution from one orbit to the next, and lets it fall again where it can.
class Analyzer {
 public:
  Analyzer(System& system, const Accuracy& accuracy);

  struct Request {
    /// Whether the orbit is already solved on a mesh that meets goal().
    bool solved = false;
    /// Near a fold, lets the parameter give way when the mesh changes.
    const Freedom* freedom = nullptr;
  };
  /// Throws NoResult only if there is no orbit at all.
  Solution analyze(PeriodicOrbit orbit, const Request& request);

  /// eigTMNpw on a refinement of the orbit's mesh.
  Discretization operator_on(const PeriodicOrbit& orbit, const Mesh& mesh, int degree);
  /// The multipliers on a given mesh, without estimates.
  Spectrum spectrum_on(const PeriodicOrbit& orbit, const Discretization& discretization);

  [[nodiscard]] const MeshGoal& goal() const { return goal_; }
  [[nodiscard]] const Accuracy& accuracy() const { return accuracy_; }
  Collocation& collocation() { return collocation_; }
  /// For a branch whose period has doubled.
  void double_the_mesh();

 private:
  /// Errors over what the tolerance allows; up to 1 is good.
  struct Excess {
    double total = infinity;
    double period = infinity;
    double rounding = 0;
  };
  struct Attempt {
    Solution solution;
    Excess excess;
    /// The pieces of the operator in each piece of the orbit, and their eigenfunctions' worst tail.
    std::vector<int> parts;
    double worst_tail = 0;
  };

  void adapt(PeriodicOrbit& orbit, const Freedom* freedom);
  Solution at_fixed_sizes(PeriodicOrbit orbit);
  Spectrum spectrum_with(SpectrumSolver& solver, const PeriodicOrbit& orbit,
                         const Discretization* discretization, SpectrumOptions options);
  [[nodiscard]] SpectrumOptions spectrum_options() const;

  // The way to a tolerance, in analyzer_tolerance.cpp.
  Solution to_tolerance(PeriodicOrbit orbit, const Request& request);
  Attempt resolve_eigenfunctions(PeriodicOrbit orbit);
  void estimate_errors(Attempt& attempt, const Freedom* freedom);
  bool compare_with_finer(Attempt& attempt, int split, const Freedom* freedom, Vector& differences);
  [[nodiscard]] double allowed_error(Complex value) const;
  [[nodiscard]] double excess_of(const Spectrum& spectrum, View errors) const;
  void tighten(const Attempt& attempt, bool stalled, MeshGoal& goal);
  [[nodiscard]] std::string explain(const Attempt& attempt, std::string_view obstacle) const;
  void add_remaining_multipliers(Solution& solution);

  System& system_;
  Accuracy accuracy_;
  Collocation collocation_;
  SpectrumSolver solver_;
  SpectrumSolver finer_solver_;

  MeshGoal goal_;
  /// The tail that an eigenfunction may have on a piece, and the pieces that this took last time.
  double tail_goal_;
  Density operator_pieces_;
  int fewest_parts_ = 1;
  bool periodic_qr_ = false;
  bool fell_short_ = false;
  /// At fixed sizes, eigenvalues are not solved far beyond the accuracy that the last orbit had.
  double eigenvalue_tolerance_;
};

}  // namespace orbitau::core
