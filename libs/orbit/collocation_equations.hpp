// The collocation equations of a periodic orbit. With the scheme's response R,
//   U_k - y_{k-1}(right) - R f(nodes of piece k) = 0
// on each piece, the last wrapping to the first. Each further unknown, such as the period, belongs
// to a side condition, which also brings an equation for it. Together they border the Jacobian.
//
// The unknowns are the coefficients over their state's scale, and then those of the conditions.
#pragma once

#include "linear/periodic_solver.hpp"
#include "orbit/scales.hpp"
#include "orbit/variation.hpp"

namespace orbitau::core {

class CollocationEquations;

/// Some unknowns beside the coefficients, and as many equations. The unknowns are zero at the
/// guess, and a unit of one is a large change. In each call, `own` holds their entries.
class SideCondition {
 public:
  explicit SideCondition(int size) : size_(size) {}
  SideCondition(const SideCondition&) = delete;
  SideCondition& operator=(const SideCondition&) = delete;
  virtual ~SideCondition() = default;

  [[nodiscard]] int size() const { return size_; }

  /// Sets the rows and the corners of its borders, at the guess.
  virtual void set_up(CollocationEquations& equations, std::span<Border> own) = 0;
  /// Gives the orbit or the system these values. Returns why they make no sense, or "".
  virtual std::string unpack(CollocationEquations& /*equations*/, View /*own*/) { return ""; }
  /// Adds what its unknowns add to the right-hand sides at the nodes.
  virtual void add_forces(View /*own*/, Span /*slopes*/) const {}
  /// Its residuals come as row . (change of the coefficients) + corner . (the conditions'
  /// unknowns), which is right for a hyperplane through the guess.
  virtual void amend_residuals(CollocationEquations& /*equations*/, Span /*own*/) {}
  /// Sets the columns of its borders, and the rows that change. False if they have no value.
  virtual bool linearize(CollocationEquations& equations, std::span<Border> own) = 0;
  /// Adds the change of the period, the rates or the parameters that these values stand for.
  virtual void add_change(View /*own*/, Variation& /*change*/) const {}

 private:
  int size_;
};

class CollocationEquations {
 public:
  explicit CollocationEquations(System& model) : system(model) {}

  /// Starts from a guess at the system's parameters. `tolerance` is that of the residuals.
  void set_up(const PeriodicOrbit& guess, const ArclengthCondition* arclength, double tolerance);
  /// Moves the orbit and the system to these unknowns. If they make no sense, `fault` says why.
  bool unpack(View values);
  bool residual(View values, Span residuals);
  /// Completes the borders, at the unknowns of the last residual.
  bool linearize_borders();
  /// The change that a solution of the linear equations stands for.
  [[nodiscard]] Variation variation_of(View direction) const;

  // The rest serves the side conditions.

  const Scheme& scheme();
  /// Sets a border's row to these weights, and scales it with its corner to length 1.
  void set_row(Border& border, const PiecewisePolynomial& row) const;
  /// column = R rows, in the scaled states. The rows hold each state's values at the nodes.
  void respond(View rows, Span column);
  /// What a unit of each of the conditions' unknowns changes, without a profile.
  [[nodiscard]] std::vector<Variation> unit_changes() const;

  // Derivatives of the rows that R takes, at the unknowns of the last residual.
  View by_log_period();
  View by_rate(int rotation);
  /// It includes the change of a forcing's period.
  Vector by_parameter(int index);
  /// The column of a condition's unknown, by a difference. False if there is none to be had.
  bool column_by_difference(const Border& own, Span column);

  System& system;
  PeriodicOrbit orbit;
  Scales scales;
  /// The number of coefficients.
  Index size = 0;
  /// The periods of the forcing in one of the orbit.
  int cycles = 1;
  /// The model's indices of the parameters that are unknowns.
  std::vector<int> free_parameters;
  /// Asks for a scheme that does not damp growing perturbations. It has to be set before scheme().
  bool may_repel = false;
  /// The unknowns of the guess, and the weight of each in the norms.
  Vector start, weights;
  std::vector<Border> borders;
  std::string fault;

 private:
  void weigh(double tolerance);
  /// Adds what the pieces' lengths and the rates contribute to the system's derivative.
  void complete_stretch();
  /// Calls visit(condition, the place of its first unknown among the conditions').
  template <class Visit>
  bool all_conditions(Visit visit) const;

  std::vector<std::unique_ptr<SideCondition>> conditions_;
  const Scheme* scheme_ = nullptr;
  /// For each coefficient, its state's scale.
  Vector units_;
  /// As of the last residual.
  Vector unknowns_, times_, slopes_;
  /// Empty until they are needed.
  Vector by_log_period_;
  std::vector<Vector> by_rate_;
  Vector scratch_;
};

}  // namespace orbitau::core
