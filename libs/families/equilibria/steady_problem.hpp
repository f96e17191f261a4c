// What all curves of equilibria have in common, as problems for the continuation engine. The
// unknowns are the states, then some of the problem's own, and then the parameters. The real parts
// of the characteristic roots are the growth rates.
#pragma once

#include <functional>

#include "continuation/branch.hpp"
#include "continuation/continuation.hpp"
#include "continuation/dense_problem.hpp"
#include "equilibrium/equilibrium.hpp"

namespace orbitau::core {

struct FreeParameter {
  int index = 0;
  /// The size by which its changes are measured.
  double range = 1;
  /// If it has no bounds, that size grows with the distance from here.
  std::optional<double> center{};
};

/// The record of an equilibrium at the system's parameters, without its roots.
PointRecord steady_record(System& system, View coordinates);
Vector coordinates_of(const System& system, const PointRecord& record);

/// What an evaluated point keeps.
struct SteadyDetails {
  Roots roots;
  /// How many of them were wanted.
  int listed = 0;
  /// Those that the growth rates stand for, one for each.
  ComplexVector rated;
  Vector delays;
};

const SteadyDetails& details_of(const continuation::Point& point);

/// Of an evaluated point.
CharacteristicRoot root_nearest(const continuation::Point& point, Complex value);
/// The root that crosses at an event: of those that a test function finds, the one nearest to 0.
CharacteristicRoot crossing_root(const continuation::TestZero& event);

/// About the least singular value of a real matrix, with the sign of its determinant. It is
/// det / |adjugate * load|, and so smooth. `loads` and `scales` are the sizes of the first rows and
/// of the columns.
continuation::Test singularity_test(const Pencil& factors, View loads, View scales);

class SteadyProblem : public continuation::DenseProblem {
 public:
  /// The roots of the points are to be shown, and not only watched.
  void list_roots() { lists_roots_ = true; }

  using Point = continuation::Point;

  SteadyProblem(SteadyEquations& equations, std::vector<FreeParameter> free, int wanted_roots);

  [[nodiscard]] int parameters() const override { return count(free_); }
  [[nodiscard]] Vector scales(const Point& at) const override;
  continuation::Correction correct(Point& point,
                                   const continuation::Constraint& constraint) override;
  bool coincide(const Point& a, const Point& b) override;
  [[nodiscard]] double spectral_change(const Point& a, const Point& b) const override;

  [[nodiscard]] SteadyEquations& equations() const { return equations_; }
  [[nodiscard]] int states() const { return equations_.system().states(); }
  [[nodiscard]] Vector state_of(const Point& point) const;
  /// The record of a point, without its roots.
  [[nodiscard]] PointRecord record_of(const Point& point) const;
  /// Sets the parameters, and evaluates F and Delta. Returns why they have no value, or "".
  std::string move_to(View unknowns);
  /// The next roots are sought from those of this evaluated point.
  void expect_roots_of(const Point& point);
  /// "r = 2.3"
  [[nodiscard]] std::string place(const Point& point) const;
  /// The end of a curve on which the state grows while the parameters have come to rest.
  [[nodiscard]] std::optional<Ending> runs_away(const Point& point, View first_state) const;

  /// Of a difference of exact first derivatives: it balances truncation and rounding.
  static constexpr double usual_difference = 1e-5;
  /// The derivative, along a direction of the unknowns, of some numbers that are read from the
  /// equations, by a central difference with a step of this length.
  Vector differentiate(const Point& at, View direction, const std::function<Vector()>& read,
                       double step = usual_difference);

 protected:
  /// Moves there, or throws NoResult.
  void require_value_at(const Point& point);
  [[nodiscard]] double unit_of_growth() const { return rate_; }
  void set_unit_of_growth(double rate) { rate_ = rate; }
  /// Fills the first rows of a Jacobian with that of F, where the equations are now.
  void fill_steady_rows(Span matrix, int unknowns);
  /// Finds the roots where the equations are now. The growth rates leave out the critical ones.
  void set_growth(Point& point, std::span<const Complex> critical);

 private:
  void set_parameters(View unknowns) const;
  bool interpolate_across(Point& point, int fixed);
  void snap_to_zero(Point& point);

  SteadyEquations& equations_;
  std::vector<FreeParameter> free_;
  int wanted_roots_;
  bool lists_roots_ = false;
  /// The last point's roots, from which the next ones are sought.
  ComplexVector starts_;
  /// The unit of the growth rates, which the first point sets.
  double rate_ = 0;
};

}  // namespace orbitau::core
