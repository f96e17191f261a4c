// The states that may advance over a period. A rotation is a constant shift v of the angles that
// changes no equation, by any multiple: the null space of the equations' derivatives by such
// shifts. An orbit's advance is then
//   winding + period * sum of rate_j v_j,
// with free rates, and a winding that is made of whole turns and vanishes in the rotations' pivots.
#pragma once

#include "model/system.hpp"

namespace orbitau::core {

class Angles {
 public:
  /// Throws BadInput for an angle that can neither turn nor rotate.
  Angles(System& system, Graph& graph);

  [[nodiscard]] std::span<const Rotation> rotations() const { return rotations_; }
  /// Names a rotation that the present parameters break, with its place; or gives "".
  std::string violation();

  /// Takes the rotations out of a shift, so that it vanishes in their pivots.
  [[nodiscard]] Vector relative(Vector shift) const;
  /// Of an advance. It is empty if there is none.
  [[nodiscard]] Vector winding(View advance) const;
  [[nodiscard]] Vector rates(const PeriodicOrbit& orbit) const;
  [[nodiscard]] Vector advance(View winding, View rates, double period) const;
  /// The advance that the equations allow, if one is within so many radians of these gains.
  std::optional<Vector> nearest_advance(View gains, double within);
  /// With its winding as its only advance.
  [[nodiscard]] PiecewisePolynomial without_rotation(PiecewisePolynomial profile) const;
  /// Rotates the pivots to the mean 0, and takes whole turns off the other angles.
  void center(PiecewisePolynomial& profile);
  /// The ranges of a centered solution, made comparable with another's: whole turns do not count,
  /// nor does the range of an angle that winds, which depends on the phase.
  [[nodiscard]] std::vector<Range> aligned(std::vector<Range> ranges,
                                           const std::vector<Range>& onto, View advance) const;

  /// The derivatives by a rotation's rate: a row for each right-hand side, and then one for each
  /// conserved quantity.
  void rate_derivative(int rotation, const PeriodicOrbit& orbit, View times, Span rows);

 private:
  void find_rotations();
  void require_turns();
  bool is_symmetry(const Rotation& rotation);

  System& system_;
  Graph& graph_;
  std::vector<int> states_;
  std::vector<Rotation> rotations_;
  std::map<int, Program> rate_derivatives_;
};

}  // namespace orbitau::core
