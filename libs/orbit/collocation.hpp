// The periodic boundary value problem, by collocation. With the scheme's response R,
//   U_k - y_{k-1}(right) - R f(nodes of piece k) = 0   on each piece, the last wrapping to the
//   first.
// An autonomous model adds the period as an unknown, and the phase condition
//   integral of (y - y_guess) . y_guess' = 0.
// Each free rotation of the angles adds its rate, and the condition that its pivot has the mean 0.
// Each conserved quantity Q adds the condition Q = level at t = 0, and a force beta grad Q. That
// force changes Q one way all the time, so beta vanishes on a periodic solution.
// Continuation adds one or two parameters, and as many hyperplanes through the guess.
#pragma once

#include "algebra/newton.hpp"
#include "linear/periodic_solver.hpp"
#include "orbit/scales.hpp"

namespace orbitau::core {

/// A change of an orbit and of one or two parameters.
struct Variation {
  PiecewisePolynomial profile;
  double log_period = 0;
  double parameter = 0;
  double second_parameter = 0;
  /// Of the free rotations. It is empty if none changes.
  Vector rates{};
};

/// Turns a profile into the weights w of w . coefficients = integral of sum_i profile_i other_i /
/// scale_i^2. On each piece the integral has the Chebyshev weight, which makes the coefficients
/// orthogonal.
void to_weights(PiecewisePolynomial& profile, View scales);

/// Lets a parameter vary, within the hyperplane normal . (change from the guess) = 0.
struct Freedom {
  int parameter = 0;
  double parameter_scale = 1;
  /// Weights, on the orbit's mesh.
  Variation normal;
  /// A second parameter that varies too, with a second hyperplane.
  const Freedom* second = nullptr;
};

class Collocation final : private NonlinearProblem {
 public:
  struct Options {
    /// The wanted relative error of Newton's method.
    double accuracy = 0;
    int most_steps = 16;
    bool line_search = false;
    const Freedom* freedom = nullptr;
  };
  struct Outcome {
    /// Empty after success.
    std::string failure;
    bool collapsed = false;
    int steps = 0;

    explicit operator bool() const { return failure.empty(); }
  };

  Collocation(System& system, Path path) : system_(system), solver_(path) {}

  /// Solves on the orbit's own mesh and degree. After a failure, the orbit and the parameter are
  /// as they were. A constant is a failure unless the model is forced.
  Outcome correct(PeriodicOrbit& orbit, const Options& options);

  struct TangentOptions {
    /// Lets the last Jacobian of a successful correct() or tangent() with this freedom serve.
    bool same_jacobian = false;
    double accuracy = 1e-5;
    /// Asks for the direction that leaves the second hyperplane and stays in the first.
    bool second = false;
  };
  /// The direction in which solutions leave the freedom's hyperplane, with normal . direction = 1.
  std::optional<Variation> tangent(const PeriodicOrbit& orbit, const Freedom& freedom,
                                   const TangentOptions& options);
  /// At a branch point, the direction within the hyperplane in which the equations are singular.
  /// It is the response to a disturbance of the states by these sizes.
  std::optional<Variation> null_direction(const PeriodicOrbit& orbit, const Freedom& freedom,
                                          View sizes);

  [[nodiscard]] PeriodicSolver::Counts counts() const { return solver_.counts(); }

 private:
  bool residual(View unknowns, Span values) override;
  bool linearize(View unknowns) override;
  bool solve_linear(View right, Span step, double tolerance) override {
    return solver_.solve(right, step, tolerance);
  }

  void set_up(const PeriodicOrbit& orbit, const Freedom* freedom, double tolerance);
  /// Returns the next border, with zeros in its corner.
  Border& next_border();
  /// Sets a border's row, and scales it with its corner to length 1.
  void set_row(Border& border, const PiecewisePolynomial& weights);
  void free_parameters(const Freedom* freedom);
  bool linearize_at(const PeriodicOrbit& orbit, const Freedom& freedom, double accuracy);
  /// Solves with the right side in scratch_.
  std::optional<Variation> solve_for_direction(const PeriodicOrbit& orbit, double accuracy);
  void to_profile(View unknowns, PiecewisePolynomial& profile) const;
  /// Sets the orbit and the parameter. Returns false if they make no sense.
  bool unpack(View unknowns);
  /// column = R (rows), in the scaled states.
  void respond(View rows, Span column) const;
  /// Adds factor * the change of R f with log(period) to rows_.
  void add_stretch(double factor);
  bool parameter_column(View unknowns, int which, Vector& column);
  /// Leaves its result in orbit_.
  Outcome solve_once(const PeriodicOrbit& orbit, const Options& options);
  bool has_outgrown_weights();
  void finish();
  std::string explain(const Newton::Summary& summary);
  [[nodiscard]] bool has_collapsed() const;

  // Rotations and conserved quantities, in collocation_symmetries.cpp.
  void set_up_rotations();
  /// Sets the advance, after the period.
  void unpack_rates(View unknowns);
  void set_up_levels();
  /// The gradient of each conserved quantity, in its border's row.
  void fill_level_rows();
  void find_forces();
  /// The right-hand sides of the periodic parts, from slopes_.
  View periodic_slopes(View unknowns);
  void add_symmetry_residuals(Span values);
  void linearize_rotations();
  void linearize_levels();

  System& system_;
  Newton newton_;
  Sweep sweep_;
  PeriodicSolver solver_;

  // The problem in hand. The unknowns are coefficients over their state's scale, then the changes
  // of log(period) and of the scaled rates, the forces, and the changes of the scaled parameters.
  const Scheme* scheme_ = nullptr;
  struct FreeParameter {
    int index = 0;
    double scale = 1;
    double start = 0;
  };
  std::vector<FreeParameter> free_;
  PeriodicOrbit orbit_;
  Scales scales_;
  Index size_ = 0;
  double start_period_ = 0;
  int cycles_ = 1;
  Mesh start_mesh_;
  Vector start_breaks_;
  std::vector<Border> borders_;
  int border_count_ = 0;
  struct FreeRate {
    double scale = 1;
    double start = 0;
    double value = 0;
    /// The derivatives by it of the periodic parts' right-hand sides, at the nodes.
    Vector rows{};
  };
  struct Level {
    /// The size of a change of the quantity, and the force at the nodes.
    double scale = 1;
    Vector force{};
  };
  std::vector<FreeRate> rates_;
  std::vector<Level> levels_;
  int first_rate_ = 0;
  int first_level_ = 0;
  Vector winding_;
  bool has_jacobian_ = false;
  std::string fault_;
  /// For each coefficient, its state's scale.
  Vector units_;
  /// Of the Jacobian in hand; empty until they are needed.
  Vector stretch_rows_;
  Vector start_, unknowns_, weights_, times_, slopes_, rows_, more_rows_, scratch_;
};

}  // namespace orbitau::core
