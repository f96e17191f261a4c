// How fast a solution that does not decay can oscillate or grow, from the equation alone. A mesh
// that is too coarse for such a solution damps it away, and a finer one may do the same, so their
// agreement cannot show that no multiplier is missing. This bound can.
//
// With frozen coefficients, an exponent is an eigenvalue of A + sum z_j B_j with all |z_j| <= 1.
// field_of_values.hpp bounds it cheaply. Where a mesh does not resolve that, and the states are few
// enough, ringing.hpp and loop_gain.hpp give the sharp bound.
#pragma once

#include <string>

#include "linear/linear_equation.hpp"
#include "polynomial/mesh.hpp"

namespace orbitau::core {

class FrozenEquation;

class FrequencyBound {
 public:
  /// For the multipliers above `modulus`. It holds for the mesh and its refinements, and is sharp
  /// only as far as it takes to judge them. The coefficients are `forced` unless they come from an
  /// orbit on that mesh.
  FrequencyBound(LinearEquation& equation, const Mesh& mesh, int degree, bool forced,
                 double modulus = 1);

  /// In radians for each unit of time.
  [[nodiscard]] double highest() const { return std::ranges::max(frequencies_); }
  /// The least number of pieces of this degree that resolve the frequencies.
  [[nodiscard]] double pieces_needed(int degree) const;
  [[nodiscard]] bool is_met(const Mesh& mesh, int degree) const;
  /// With the pieces split that are too long. Ask pieces_needed first.
  [[nodiscard]] Mesh refined(const Mesh& mesh, int degree) const;
  /// Why a mesh may miss multipliers, or "".
  [[nodiscard]] std::string objection(const Mesh& mesh, int degree) const;
  /// Whether some state decays so fast that Discretization::stiff has to be set.
  [[nodiscard]] bool is_stiff(const Mesh& mesh, int degree) const;

 private:
  void derive(const FrozenEquation& frozen, const Mesh& mesh, int degree);
  /// The length of [from, to] in time, times the largest of the rates on it.
  [[nodiscard]] double span(View rates, double from, double to) const;
  void split(double from, double to, int degree, Vector& points) const;

  double period_;
  Mesh cells_;
  Vector frequencies_, decay_rates_;
};

}  // namespace orbitau::core
