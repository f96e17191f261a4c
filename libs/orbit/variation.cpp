#include "orbit/variation.hpp"

namespace orbitau::core {

double dot(const Variation& a, const Variation& b) {
  const auto unless_empty = [](View u, View v) { return u.empty() || v.empty() ? 0.0 : dot(u, v); };
  return unless_empty(a.profile.coefficients(), b.profile.coefficients()) +
         unless_empty(a.rates, b.rates) + a.log_period * b.log_period + a.parameter * b.parameter +
         a.second_parameter * b.second_parameter;
}

void scale(Variation& variation, double factor) {
  scale(variation.profile.coefficients(), factor);
  scale(variation.rates, factor);
  variation.log_period *= factor;
  variation.parameter *= factor;
  variation.second_parameter *= factor;
}

void add_scaled(Variation& y, double factor, const Variation& x) {
  add_scaled(y.profile.coefficients(), factor, x.profile.coefficients());
  y.log_period += factor * x.log_period;
  y.parameter += factor * x.parameter;
  y.second_parameter += factor * x.second_parameter;
  y.rates.resize(std::max(y.rates.size(), x.rates.size()), 0.0);
  add_scaled(Span(y.rates).first(x.rates.size()), factor, x.rates);
}

void to_weights(PiecewisePolynomial& profile, View scales) {
  for (int k = 0; k < profile.pieces(); ++k) {
    for (int i = 0; i < profile.states(); ++i) {
      const double weight = profile.mesh().length(k) / scales[i] / scales[i];
      double* polynomial = profile.at(k, i);
      polynomial[0] *= weight;
      for (int n = 1; n < profile.terms(); ++n) polynomial[n] *= 0.5 * weight;
    }
  }
}

ArclengthCondition resampled(const ArclengthCondition& condition, const PiecewisePolynomial& like) {
  ArclengthCondition result = condition;
  PiecewisePolynomial& normal = result.normal.profile;
  if (normal.mesh() == like.mesh() && normal.degree() == like.degree()) return result;
  for (int k = 0; k < normal.pieces(); ++k) {  // the inverse of to_weights
    for (int i = 0; i < normal.states(); ++i) {
      scale(Span(normal.at(k, i), normal.terms()), 2 / normal.mesh().length(k));
      normal.at(k, i)[0] /= 2;
    }
  }
  normal = normal.resampled(like.mesh(), like.degree());
  to_weights(normal, Vector(normal.states(), 1.0));
  return result;
}

}  // namespace orbitau::core
