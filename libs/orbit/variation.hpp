// Changes of an orbit, and the hyperplanes among them in which continuation corrects.
#pragma once

#include "polynomial/piecewise.hpp"

namespace orbitau::core {

/// A change of an orbit and of one or two parameters.
struct Variation {
  PiecewisePolynomial profile;
  double log_period = 0;
  double parameter = 0;
  double second_parameter = 0;
  /// The changes of the free rotations' rates. It is empty if none changes.
  Vector rates{};
};

/// An empty profile, like empty rates, counts as zero.
double dot(const Variation& a, const Variation& b);
void scale(Variation& variation, double factor);
/// y += factor * x, on one mesh.
void add_scaled(Variation& y, double factor, const Variation& x);

/// Turns a profile into the weights w of w . coefficients = integral of sum_i profile_i other_i /
/// scale_i^2. On each piece the integral has the Chebyshev weight, which makes the coefficients
/// orthogonal.
void to_weights(PiecewisePolynomial& profile, View scales);

/// The pseudo-arclength condition normal . (change from the guess) = 0, for which a parameter
/// becomes an unknown.
struct ArclengthCondition {
  int parameter = 0;
  double parameter_scale = 1;
  /// Its profile holds weights, on the orbit's mesh.
  Variation normal;
  /// The condition of a second free parameter.
  const ArclengthCondition* second = nullptr;
};

/// The condition with its normal carried over to another mesh and degree.
ArclengthCondition resampled(const ArclengthCondition& condition, const PiecewisePolynomial& like);

}  // namespace orbitau::core
