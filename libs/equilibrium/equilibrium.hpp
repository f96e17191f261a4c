// At a constant state x the equations become F(x) = 0, with F_i = f_i for a differential state and
// f_i - x_i for a renewal one. The Jacobian of F is -Delta(0). That holds with invariants too:
// x then has the coordinates of steady_motion.hpp, and each level takes the place of one equation.
#pragma once

#include "characteristic/roots.hpp"
#include "equilibrium/steady_motion.hpp"

namespace orbitau::core {

/// The model's guess of an equilibrium, and its state at t = 0. Where the guess has no value at the
/// present parameters, it is the other; where that has none, it is zero.
struct ModelGuesses {
  Vector guess, history;
};
ModelGuesses guesses_of(System& system);

/// What is known of the sizes of the states.
struct SteadyScales {
  /// The size of each state in the model's guess or history. Those that are zero there have the
  /// size at which they act nonlinearly, or are balanced against the others.
  Vector model{};
  /// No state is measured against less.
  Vector least{};
  /// The states of whose size neither the model nor an equilibrium has told anything.
  std::vector<int> unmeasured{};
};

/// F and Delta at one state, and at the parameters that the system had then.
class SteadyEquations {
 public:
  /// Without scales, it takes them from the model and from the first state.
  explicit SteadyEquations(System& system, SteadyScales scales = {})
      : system_(system), scales_(std::move(scales)) {}

  /// Returns why they have no value there, or "".
  std::string move_to(View state);
  /// By damped Newton steps, down to rounding. Returns whether it found an equilibrium.
  bool solve_from(View guess);
  /// Lets the errors of the roots cover that of the state.
  void account_for_state_error();

  [[nodiscard]] System& system() const { return system_; }
  [[nodiscard]] const Vector& state() const { return state_; }
  [[nodiscard]] const Vector& residual() const { return residual_; }
  [[nodiscard]] CharacteristicMatrix& matrix() { return matrix_; }
  [[nodiscard]] Vector parameter_derivative(int parameter);

  [[nodiscard]] const SteadyScales& scales() const { return scales_; }
  /// The size by which a change of each state is measured. It is smooth in the state.
  [[nodiscard]] Vector scales_at(View state);
  /// a - b without whole turns of the angles. Entries may follow the states.
  [[nodiscard]] Vector difference(View a, View b) const;
  /// Whether it is like a radius in polar form: no angle, in a model with angles, and without a
  /// value of the equations at zero. That moves them.
  [[nodiscard]] bool is_radius(View state, int index);
  /// Whether two states are the same equilibrium.
  [[nodiscard]] bool coincide(View a, View b);

 private:
  [[nodiscard]] ComplexVector newton_step(const Pencil& factors) const;
  void measure_model(View state);
  void place_orbit();
  [[nodiscard]] bool snap_to_zero();
  void learn_scales();

  System& system_;
  SteadyScales scales_;
  Vector state_, parameters_, residual_;
  bool evaluated_ = false;
  PeriodicOrbit orbit_;
  CharacteristicMatrix matrix_;
};

struct Equilibrium : SteadyMotion {
  /// The rightmost ones.
  std::vector<CharacteristicRoot> roots;
  Verdict verdict;
  /// What could not be had, or "".
  std::string shortfall;
  /// The roots 0 that the invariants give. They are not listed.
  int trivial_roots = 0;
};

struct RootsWanted {
  /// With the conjugates. All unstable roots come anyway.
  int count = 6;
  /// For a root's error over max(1, |root|).
  double tolerance = 1e-6;
};

Equilibrium equilibrium_with(const System& system, View coordinates, const Roots& roots,
                             const RootsWanted& wanted);

}  // namespace orbitau::core
