#include "polynomial/piecewise.hpp"

#include <array>

#include "algebra/fixed_size.hpp"
#include "algebra/scalar.hpp"
#include "polynomial/reading.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

/// Widens the range by the polynomial's values at the zeros of its slope.
void include_turning_values(const double* polynomial, int terms, Range& range) {
  /// A value's error is the square of its place's, so this gives all its digits.
  constexpr double place_error = 1e-9;
  const auto slope = [=](double x) { return chebyshev_slope(polynomial, terms, x); };
  const int samples = 2 * terms;
  Sample left{-1, slope(-1)};
  for (int j = 1; j <= samples; ++j) {
    const double x = 2.0 * j / samples - 1;
    const Sample right{x, slope(x)};
    if ((left.value < 0) != (right.value < 0) && std::isfinite(left.value - right.value))
      range.include(chebyshev_sum(polynomial, terms, find_root(slope, left, right, place_error)));
    left = right;
  }
}

}  // namespace

PiecewisePolynomial::PiecewisePolynomial(Mesh mesh, int degree, int states)
    : mesh_(std::move(mesh)), terms_(degree + 1), states_(states) {
  limits::require(static_cast<double>(offset(pieces(), 0)), limits::stored_numbers / 20,
                  "the number of unknowns");
  coefficients_.assign(offset(pieces(), 0), 0.0);
}

void PiecewisePolynomial::set_advance(Vector advance) {
  advance_ = std::move(advance);
  if (std::ranges::count(advance_, 0.0) == count(advance_)) advance_.clear();
}

void PiecewisePolynomial::add_line(int state, double offset, double slope) {
  for (int k = 0; k < pieces(); ++k) {
    at(k, state)[0] += offset + slope * (mesh_[k] + mesh_[k + 1]) / 2;
    if (slope != 0) at(k, state)[1] += slope * mesh_.length(k) / 2;
  }
}

PiecewisePolynomial PiecewisePolynomial::unrolled() const {
  PiecewisePolynomial result = *this;
  for (int i = 0; i < count(advance_); ++i) result.add_line(i, 0, advance_[i]);
  result.advance_.clear();
  return result;
}

double PiecewisePolynomial::periodic_value(int state, double phase) const {
  if (phase != 1) phase -= std::floor(phase);
  const int k = locate(mesh_.points(), phase, 0);
  return chebyshev_sum(at(k, state), terms_, to_local(phase, mesh_[k], mesh_[k + 1]));
}

double PiecewisePolynomial::mean(int state) const {
  double sum = 0;
  for (int k = 0; k < pieces(); ++k) {
    for (int n = 0; n < terms_; n += 2) sum += mesh_.length(k) * at(k, state)[n] / (1 - n * n);
  }
  return sum;
}

Range PiecewisePolynomial::rough_range(int state) const {
  Range range;
  with_fixed_size(degree(), [&](auto degree) {
    Range found;
    for (int k = 0, last = pieces(); k < last; ++k) {
      const double* polynomial = at(k, state);
      double even = 0;
      double odd = 0;
      double middle = 0;
      for (int n = 0; n <= degree; n += 2) {
        even += polynomial[n];
        middle += n % 4 == 0 ? polynomial[n] : -polynomial[n];
      }
      for (int n = 1; n <= degree; n += 2) odd += polynomial[n];
      found.min = std::min(found.min, std::min(middle, even - std::abs(odd)));
      found.max = std::max(found.max, std::max(middle, even + std::abs(odd)));
    }
    range = found;
  });
  return range;
}

Range PiecewisePolynomial::range(int state) const {
  Range range = rough_range(state);
  for (int k = 0; k < pieces(); ++k) {
    const double* polynomial = at(k, state);
    double reach = 0;  // |p - c_0| <= sum |c_n|
    for (int n = 1; n < terms_; ++n) reach += std::abs(polynomial[n]);
    if (polynomial[0] + reach > range.max || polynomial[0] - reach < range.min) {
      include_turning_values(polynomial, terms_, range);
    }
  }
  return range;
}

PiecewisePolynomial PiecewisePolynomial::derivative() const {
  PiecewisePolynomial result(mesh_, degree(), states_);
  with_fixed_size(degree(), [&](auto degree) {
    const double* own = coefficients_.data();
    double* __restrict slope = result.coefficients_.data();
    for (int k = 0; k < pieces(); ++k) {
      const double stretch = 2 / mesh_.length(k);
      for (int i = 0; i < states_; ++i, own += degree + 1, slope += degree + 1) {
        for (int n = degree; n > 0; --n)
          slope[n - 1] = (n < degree ? slope[n + 1] : 0.0) + 2 * n * stretch * own[n];
        slope[0] /= 2;
      }
    }
  });
  for (int i = 0; i < count(advance_); ++i) result.add_line(i, advance_[i]);
  return result;
}

PiecewisePolynomial PiecewisePolynomial::resampled(const Mesh& mesh, int degree) const {
  if (degree == this->degree() && mesh == mesh_) return *this;
  PiecewisePolynomial result(mesh, degree, states_);
  result.advance_ = advance_;
  const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, degree + 1);
  Vector phases(Index{mesh.pieces()} * zeros.size());
  double* phase = phases.data();
  for (int k = 0; k < mesh.pieces(); ++k) {
    for (const double x : zeros.nodes) *phase++ = from_local(x, mesh[k], mesh[k + 1]);
  }
  Vector values(phases.size());
  for (int i = 0; i < states_; ++i) {
    read_periodic(*this, 1, phases, std::array{Reading{i, false, values.data()}});
    zeros.interpolate(values.data(), result.at(0, i), mesh.pieces(), result.offset(1, 0));
  }
  return result;
}

PiecewisePolynomial PiecewisePolynomial::rotated(int first_piece) const {
  Vector points(pieces() + 1, 1.0);
  for (int k = 0; k < pieces(); ++k) {
    const int source = k + first_piece;
    points[k] = source < pieces() ? mesh_[source] - mesh_[first_piece]
                                  : mesh_[source - pieces()] + (1 - mesh_[first_piece]);
  }
  PiecewisePolynomial result(Mesh(std::move(points)), degree(), states_);
  std::rotate_copy(coefficients_.begin(), coefficients_.begin() + offset(first_piece, 0),
                   coefficients_.end(), result.coefficients_.begin());
  result.advance_ = advance_;
  for (int i = 0; i < count(advance_); ++i) result.add_line(i, advance_[i] * mesh_[first_piece]);
  return result;
}

PiecewisePolynomial PiecewisePolynomial::doubled(double sign) const {
  Vector points;
  for (int k = 0; k < pieces(); ++k) points.push_back(mesh_[k] / 2);
  for (int k = 0; k <= pieces(); ++k) points.push_back((1 + mesh_[k]) / 2);
  PiecewisePolynomial result(Mesh(std::move(points)), degree(), states_);
  std::ranges::copy(coefficients_, result.coefficients_.begin());
  add_scaled(result.coefficients().subspan(coefficients_.size()), sign, coefficients_);
  result.advance_ = advance_;
  scale(result.advance_, 1 + sign);
  return result;
}

}  // namespace orbitau::core
