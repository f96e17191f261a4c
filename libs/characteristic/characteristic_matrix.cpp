#include "characteristic/characteristic_matrix.hpp"
#include "support/work.hpp"

namespace orbitau::core {

bool CharacteristicMatrix::assign(LinearEquation& equation, View scales) {
  const EquationShape& shape = equation.shape();
  kinds_ = shape.kinds;
  has_tail_ = shape.tail_rate > 0;
  scales_.assign(scales.begin(), scales.end());
  const double now = 0;
  coefficients_.resize(shape.terms());
  equation.coefficients(View(&now, 1), coefficients_);
  if (!all_finite(coefficients_)) return false;
  kernels_.resize(shape.integrals.size());
  for (int k = 0; k < count(kernels_); ++k) {
    // In a steady rotation, the factors of a separated kernel need not be constant by themselves.
    const Window& window = shape.integrals[k].window;
    const auto kernel = [&](View times, View lags, Span values) {
      Vector past(times.begin(), times.end());
      if (window.separated) add_scaled(past, -1, lags);
      equation.kernel(k, past, lags, values);
    };
    if (!kernels_[k].resolve(window, kernel, has_tail_ ? tail_depth : 0.0)) return false;
  }
  terms_.clear();
  for (const PointTerm& term : shape.point_terms)
    terms_.push_back({term.equation, term.state, coefficients_[terms_.size()], term.delay});
  for (const IntegralTerm& term : shape.integral_terms) {
    terms_.push_back({term.equation, shape.integrals[term.integral].state,
                      coefficients_[terms_.size()], 0, term.integral});
  }
  if (!shape.integral_terms.empty()) std::ranges::stable_sort(terms_, {}, &Term::row);
  measure();
  return take_invariants(equation, scales);
}

void CharacteristicMatrix::measure() {
  // Squares of rounding errors of slower rates would underflow.
  constexpr double slowest = 1e-100;
  loops_.clear();
  memory_ = 0;
  double fastest = 0;
  for (const Term& term : terms_) {
    if (term.coefficient != 0)
      memory_ = std::max(memory_, term.kernel < 0 ? term.delay : kernels_[term.kernel].memory());
    if (is_differential(term.row))
      fastest = std::max(fastest, (std::abs(term.coefficient) + term.error) * scales_[term.column] /
                                      scales_[term.row]);
  }
  typical_rate_ = memory_ > 0 ? 1 / memory_ : fastest > slowest ? fastest : 1.0;
}

void CharacteristicMatrix::set_errors_from(const CharacteristicMatrix& neighbour) {
  for (int k = 0; k < count(terms_); ++k) {
    Term& term = terms_[k];
    term.error = std::abs(term.coefficient - neighbour.terms_[k].coefficient);
    if (const double mass = term.kernel < 0 ? 0.0 : kernels_[term.kernel].bound(0, 0); mass > 0)
      term.error +=
          std::abs(term.coefficient * (neighbour.kernels_[term.kernel].bound(0, 0) / mass - 1));
    // A delayed term that may well be zero would bring a chain of roots that mean nothing.
    if (term.is_instant() || !term.may_be_zero()) continue;
    const double size = term.kernel < 0 ? 1.0 : neighbour.kernels_[term.kernel].bound(0, 0);
    term = {term.row, term.column, 0, 0, -1, (term.error + std::abs(term.coefficient)) * size};
  }
  measure();
  if (!gradients_.empty()) gradients_[0].set_errors_from(neighbour.gradients_[0]);
}

const Pencil& CharacteristicMatrix::at(Complex lambda) {
  // A coefficient is the result of a few operations, and so are the entries of the factors.
  constexpr double rounding = 4 * epsilon;
  spend(30 + 8.0 * count(terms_));
  const double size = magnitude(lambda);
  transforms_.clear();
  for (const KernelTransform& kernel : kernels_) transforms_.push_back(kernel(lambda));
  std::vector<Pencil::Entry>& entries = pencil_.entries;
  entries.clear();
  // Field by field, since a temporary entry would stall on its way over the stack.
  const auto add = [&entries](int row, int column, Complex value, Complex slope, double error) {
    Pencil::Entry& entry = entries.emplace_back();
    entry.row = row;
    entry.column = column;
    entry.value = value;
    entry.slope = slope;
    entry.error = error;
  };
  KernelTransform::Value delayed;
  double last_delay = 0;
  auto term = terms_.begin();
  for (int row = 0; row < states(); ++row) {
    if (has_diagonal_ && is_differential(row)) {
      add(row, row, lambda, 1, rounding * (size + epsilon * typical_rate_));
    } else if (has_diagonal_) {
      add(row, row, 1, 0, rounding);
    }
    const auto end =
        std::find_if(term, terms_.end(), [row](const Term& t) { return t.row != row; });
    // The elimination sums a long row's terms, and like terms all round the same way.
    const double row_rounding = std::max(rounding, static_cast<double>(end - term) * epsilon / 2);
    for (; term != end; ++term) {
      if (term->coefficient == 0 && term->error == 0) continue;
      if (term->delay != 0 && term->delay != last_delay) {
        last_delay = term->delay;
        const Complex factor = std::exp(-lambda * last_delay);
        delayed = {factor, -last_delay * factor, epsilon * size * last_delay * magnitude(factor)};
      }
      const auto [value, slope, error] = term->kernel >= 0 ? transforms_[term->kernel]
                                         : term->delay > 0 ? delayed
                                                           : KernelTransform::Value{1, 0, 0};
      const double weight = std::abs(term->coefficient);
      add(row, term->column, -term->coefficient * value, -term->coefficient * slope,
          weight * error + (row_rounding * weight + term->error) * magnitude(value));
    }
  }
  if (is_far_left(lambda)) {
    simplify_far_left(lambda);
  } else {
    if (!rotations_.empty()) divide_out_rotations(lambda);
    if (!level_rows_.empty()) divide_out_levels(lambda);
  }
  return pencil_;
}

const Pencil& CharacteristicMatrix::factored_at(Complex lambda) {
  at(lambda);
  pencil_.factor(scales_);
  return pencil_;
}

CharacteristicMatrix::NullVectors CharacteristicMatrix::null_vectors() const {
  NullVectors vectors{pencil_.solve(generic_vector(scales_, states())), ComplexVector(states())};
  double largest = 0;
  for (int i = 0; i < states(); ++i)
    largest = std::max(largest, magnitude(vectors.right[i]) / scales_[i]);
  double squared = 0;
  for (int i = 0; i < states(); ++i)
    squared += std::norm((vectors.right[i] /= largest) / scales_[i]);
  for (int i = 0; i < states(); ++i)
    vectors.left[i] = std::conj(vectors.right[i]) / scales_[i] / scales_[i] / squared;
  vectors.left = pencil_.solve_transposed(std::move(vectors.left));
  return vectors;
}

Vector CharacteristicMatrix::term_bounds(double abscissa, double modulus) const {
  Vector of_kernels;
  for (const KernelTransform& kernel : kernels_)
    of_kernels.push_back(kernel.bound(abscissa, modulus));
  Vector bounds(terms_.size(), 0.0);
  for (int k = 0; k < count(terms_); ++k) {
    const Term& term = terms_[k];
    if (term.coefficient == 0 || !is_in_loop(term.row, term.column)) continue;
    bounds[k] = std::abs(term.coefficient) * (term.kernel >= 0 ? of_kernels[term.kernel]
                                              : term.delay > 0 ? std::exp(-abscissa * term.delay)
                                                               : 1.0);
  }
  return bounds;
}

}  // namespace orbitau::core
