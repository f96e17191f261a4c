// Divides the roots 0 that rotations and conserved quantities give out of Delta.
#include <numbers>

#include "algebra/dense.hpp"
#include "characteristic/characteristic_matrix.hpp"

namespace orbitau::core {
namespace {

/// They give all digits of an exponential's series up to the argument 2.
constexpr int series_terms = 26;

const Vector& exponential_series() {
  static const Vector series = [] {
    Vector coefficients{1.0};
    for (int k = 1; k < series_terms; ++k) coefficients.push_back(-coefficients.back() / k);
    return coefficients;
  }();
  return series;
}

/// (f(lambda) - f(0)) / lambda, from f there and from its series in lambda * memory. Near 0 only
/// the series keeps the digits.
KernelTransform::Value secant(Complex lambda, const KernelTransform::Value& f, View series,
                              double series_error, double memory) {
  const Complex z = lambda * memory;
  if (magnitude(z) > 1) {
    const Complex value = (f.value - series[0]) / lambda;
    return {value, (f.slope - value) / lambda, 2 * (f.error + series_error) / magnitude(lambda)};
  }
  Complex value = 0;
  Complex slope = 0;
  for (int k = series_terms - 1; k > 0; --k) {
    slope = slope * z + value;
    value = value * z + series[k];
  }
  return {value * memory, slope * memory * memory, series_error * memory};
}

/// The derivative of each conserved quantity by a force on each state.
std::vector<Vector> force_gradients(LinearEquation& gradients, int conserved) {
  const EquationShape& shape = gradients.shape();
  const Vector now{0.0};
  Vector coefficients(shape.terms());
  gradients.coefficients(now, coefficients);
  std::vector<Vector> rows(conserved, Vector(shape.states(), 0.0));
  const double* coefficient = coefficients.data();
  for (const PointTerm& term : shape.point_terms)
    rows[term.equation][term.state] += (term.delay == 0 ? 1 : 0) * *coefficient++;
  for (const IntegralTerm& term : shape.integral_terms) {
    const auto& [state, window] = shape.integrals[term.integral];
    double kernel = 0;
    if (shape.kinds[state] == StateKind::renewal && window.near == 0)
      gradients.kernel(term.integral, now, now, Span(&kernel, 1));
    rows[term.equation][state] +=
        *coefficient++ * (kernel == 0 ? 0.0 : kernel * window.shape_at(0));
  }
  return rows;
}

}  // namespace

bool CharacteristicMatrix::take_invariants(LinearEquation& equation, View scales) {
  constexpr double radius = 2;
  const Invariants invariants = equation.invariants();
  if (has_diagonal_) rotations_.assign(invariants.rotations.begin(), invariants.rotations.end());
  // Cauchy's formula, by the trapezoidal rule.
  series_.assign(rotations_.empty() ? 0 : kernels_.size(), {Vector(series_terms, 0.0), 0});
  for (int k = 0; k < count(series_); ++k) {
    for (int j = 0; j < series_terms && kernels_[k].memory() > 0; ++j) {
      const Complex z = std::polar(radius, 2 * std::numbers::pi * j / series_terms);
      auto [value, slope, error] = kernels_[k](z / kernels_[k].memory());
      series_[k].error += error / series_terms;
      for (double& coefficient : series_[k].coefficients) {
        coefficient += value.real() / series_terms;
        value /= z;
      }
    }
  }
  gradients_.resize(invariants.conserved > 0 ? 1 : 0);
  level_rows_.resize(invariants.conserved, -1);
  if (invariants.conserved == 0) return true;
  gradients_[0].has_diagonal_ = false;
  gradients_[0].rotations_ = rotations_;
  if (!gradients_[0].assign(*invariants.gradients, scales)) return false;
  choose_level_rows(*invariants.gradients, invariants.conserved);
  return all_finite(level_factors_);
}

// By elimination with pivoting. Another choice leaves the determinant as it is, but not the left
// vectors, so a row stays while it will do. A late row fills the factors least. The row of a state
// that a quantity reads a delay ago has exp(-lambda delay) in its factor, whose zeros would become
// roots. It is the last resort, as in a neutral equation, where they lie in the essential spectrum.
void CharacteristicMatrix::choose_level_rows(LinearEquation& gradients, int conserved) {
  constexpr double will_do = 0.01;
  constexpr double as_good = 0.5;
  constexpr double last_resort = 1e-10;
  Vector preferences(states(), 1.0);
  for (const PointTerm& term : gradients.shape().point_terms) {
    if (term.delay > 0) preferences[term.state] = last_resort;
  }
  const std::vector<Vector> rows = force_gradients(gradients, conserved);
  std::vector<Vector> reduced = rows;
  for (int j = 0; j < conserved; ++j) {
    const auto size = [&](int i) {
      return preferences[i] * std::abs(reduced[j][i]) * scales_[i] /
             (is_differential(i) ? 1.0 : typical_rate_);
    };
    double largest = 0;
    for (int i = 0; i < states(); ++i) largest = std::max(largest, size(i));
    int& row = level_rows_[j];
    if (row < 0 || !(size(row) > will_do * largest)) {
      for (row = states() - 1; row > 0 && size(row) < as_good * largest;) --row;
    }
    for (int l = j + 1; l < conserved; ++l)
      add_scaled(reduced[l], -reduced[l][row] / reduced[j][row], reduced[j]);
  }
  has_constant_factors_ =
      std::ranges::all_of(level_rows_, [&](int row) { return preferences[row] == 1; });
  level_factors_.clear();
  for (const Vector& gradient : rows) {
    for (const int row : level_rows_) level_factors_.push_back(gradient[row]);
  }
  invert(level_factors_, conserved);
}

void CharacteristicMatrix::put_levels(View changes, Span rows) const {
  const Index levels = std::ssize(level_rows_);
  const Index length = std::ssize(changes) / levels;
  for (Index j = 0; j < levels; ++j) {
    const Span row = rows.subspan(level_rows_[j] * length, length);
    std::ranges::fill(row, 0.0);
    for (Index l = 0; l < levels; ++l)
      add_scaled(row, -level_factors_[j * levels + l], changes.subspan(l * length));
  }
}

// Delta(0) v = 0, so each term may lose its value at 0.
void CharacteristicMatrix::divide_out_rotations(Complex lambda) {
  constexpr double rounding = 4 * epsilon;
  std::vector<Pencil::Entry>& entries = pencil_.entries;
  std::erase_if(entries, [this](const Pencil::Entry& entry) {
    return std::ranges::count(rotations_, entry.column, &Rotation::pivot) > 0;
  });
  for (const auto& [pivot, direction] : rotations_) {
    for (int row = 0; row < states() && has_diagonal_; ++row) {
      if (direction[row] != 0) entries.push_back({row, pivot, direction[row], 0, rounding});
    }
    for (const Term& term : terms_) {
      const double share = direction[term.column];
      if (share == 0 || term.is_instant() || term.coefficient == 0) continue;
      const Complex factor = std::exp(-lambda * term.delay);
      const auto [value, slope, error] =
          term.kernel >= 0
              ? secant(lambda, transforms_[term.kernel], series_[term.kernel].coefficients,
                       series_[term.kernel].error, kernels_[term.kernel].memory())
              : secant(lambda,
                       {factor, -term.delay * factor,
                        epsilon * magnitude(lambda) * term.delay * magnitude(factor)},
                       exponential_series(), epsilon, term.delay);
      const double weight = -share * term.coefficient;
      entries.push_back(
          {term.row, pivot, weight * value, weight * slope,
           std::abs(weight) * error +
               (rounding * std::abs(weight) + std::abs(share) * term.error) * magnitude(value)});
    }
  }
  std::ranges::stable_sort(entries, {}, &Pencil::Entry::row);
}

void CharacteristicMatrix::divide_out_levels(Complex lambda) {
  std::vector<Pencil::Entry>& entries = pencil_.entries;
  std::erase_if(entries, [this](const Pencil::Entry& entry) {
    return std::ranges::count(level_rows_, entry.row) > 0;
  });
  const Index levels = std::ssize(level_rows_);
  // That matrix has the terms with a minus sign.
  for (const Pencil::Entry& entry : gradients_[0].at(lambda).entries) {
    for (Index j = 0; j < levels; ++j) {
      const double factor = -level_factors_[j * levels + entry.row];
      if (factor == 0) continue;
      entries.push_back({level_rows_[j], entry.column, factor * entry.value, factor * entry.slope,
                         std::abs(factor) * entry.error});
    }
  }
  std::ranges::stable_sort(entries, {}, &Pencil::Entry::row);
}

}  // namespace orbitau::core
