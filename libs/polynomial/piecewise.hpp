#pragma once

#include "algebra/range.hpp"
#include "polynomial/chebyshev.hpp"
#include "polynomial/mesh.hpp"

namespace orbitau::core {

/// A vector of polynomials on each piece of a mesh, continued with period 1. Each piece has its own
/// Chebyshev coefficients, so the function may jump. They are stored by piece, then by state.
/// An angle has its advance times the phase added to that periodic part.
class PiecewisePolynomial {
 public:
  PiecewisePolynomial() = default;
  PiecewisePolynomial(Mesh mesh, int degree, int states);

  /// Interpolates on each piece. sample(piece, phase, values) writes the value of each state.
  template <class Sample>
  static PiecewisePolynomial interpolating(Mesh mesh, int degree, int states, Sample sample,
                                           NodeFamily family = NodeFamily::chebyshev_zeros);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] int pieces() const { return mesh_.pieces(); }
  [[nodiscard]] int degree() const { return terms_ - 1; }
  [[nodiscard]] int terms() const { return terms_; }
  [[nodiscard]] int states() const { return states_; }
  [[nodiscard]] Span coefficients() { return coefficients_; }
  [[nodiscard]] View coefficients() const { return coefficients_; }
  [[nodiscard]] double* at(int piece, int state) { return &coefficients_[offset(piece, state)]; }
  [[nodiscard]] const double* at(int piece, int state) const {
    return &coefficients_[offset(piece, state)];
  }

  /// What each state gains in a period. It is empty if none does.
  [[nodiscard]] const Vector& advance() const { return advance_; }
  [[nodiscard]] double advance(int state) const { return advance_.empty() ? 0.0 : advance_[state]; }
  /// The periodic part stays.
  void set_advance(Vector advance);
  /// Adds offset + slope * phase to a state's polynomials.
  void add_line(int state, double offset, double slope = 0);
  /// The same function on [0, 1], with its advance taken into the polynomials.
  [[nodiscard]] PiecewisePolynomial unrolled() const;

  [[nodiscard]] double value(int state, double phase) const {
    return periodic_value(state, phase) + advance(state) * phase;
  }
  /// These four are of the periodic part.
  [[nodiscard]] double periodic_value(int state, double phase) const;
  [[nodiscard]] double mean(int state) const;
  /// The extrema of the polynomials themselves.
  [[nodiscard]] Range range(int state) const;
  /// The extrema among the pieces' ends and midpoints: enough for a scale.
  [[nodiscard]] Range rough_range(int state) const;

  /// With respect to the phase.
  [[nodiscard]] PiecewisePolynomial derivative() const;
  [[nodiscard]] PiecewisePolynomial resampled(const Mesh& mesh, int degree) const;
  /// Shifted in phase so that this piece comes first.
  [[nodiscard]] PiecewisePolynomial rotated(int first_piece) const;
  /// Two periods in one, the second multiplied by `sign`.
  [[nodiscard]] PiecewisePolynomial doubled(double sign) const;
  /// Moves the boundaries and keeps the coefficients. The number of pieces must stay.
  void warp(Mesh mesh) { mesh_ = std::move(mesh); }

 private:
  [[nodiscard]] Index offset(int piece, int state) const {
    return (Index{piece} * states_ + state) * terms_;
  }

  Mesh mesh_;
  int terms_ = 0;
  int states_ = 0;
  Vector coefficients_, advance_;
};

template <class Sample>
PiecewisePolynomial PiecewisePolynomial::interpolating(Mesh mesh, int degree, int states,
                                                       Sample sample, NodeFamily family) {
  PiecewisePolynomial result(std::move(mesh), degree, states);
  const NodeSet& set = node_set(family, degree + 1);
  Vector at_node(states);
  Vector by_state(Index{states} * set.size());
  for (int k = 0; k < result.pieces(); ++k) {
    for (int j = 0; j < set.size(); ++j) {
      sample(k, from_local(set.nodes[j], result.mesh_[k], result.mesh_[k + 1]), Span(at_node));
      for (int i = 0; i < states; ++i) by_state[Index{i} * set.size() + j] = at_node[i];
    }
    for (int i = 0; i < states; ++i) {
      set.interpolate(&by_state[Index{i} * set.size()], result.at(k, i));
    }
  }
  return result;
}

}  // namespace orbitau::core
