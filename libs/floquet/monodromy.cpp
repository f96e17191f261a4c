#include "floquet/monodromy.hpp"

#include <array>

#include "algebra/small_matrices.hpp"
#include "polynomial/reading.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

/// A state that dies out would stay among the subnormal numbers, which are many times as slow.
class FlushToZero {
#if defined(__x86_64__)
 public:
  FlushToZero() { __builtin_ia32_ldmxcsr(saved_ | flush_bit); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
  ~FlushToZero() { __builtin_ia32_ldmxcsr(saved_); }

 private:
  static constexpr unsigned flush_bit = 0x8000;
  unsigned saved_ = __builtin_ia32_stmxcsr();
#endif
};

}  // namespace

void MonodromyOperator::assemble(LinearEquation& equation, const Discretization& discretization,
                                 View scales) {
  const int degree = discretization.degree;
  limits::require(degree, limits::operator_degree, "the operator's degree");
  discretization_ = discretization;
  period_ = equation.shape().period;
  scales_.assign(scales.begin(), scales.end());
  scales_.resize(equation.shape().states(), 0.0);
  complete_scales(equation, scales_);
  const Scheme& scheme =
      discretization.method == Method::piecewise
          ? collocation_scheme(
                discretization.stiff ? NodeFamily::radau_right : NodeFamily::chebyshev_extrema,
                degree + 1)
          : collocation_scheme(NodeFamily::chebyshev_zeros, degree);
  if (!sweep_.assemble(equation, scheme, discretization.mesh, Grid::LeftEnd::cut, scales_)) {
    give_up("a coefficient of the linearized equation has no finite value on the orbit");
  }
  condensed_.condense(sweep_, CondensedSweep::States::delayed);
  const Grid& grid = sweep_.grid();
  history_.select(sweep_, grid.history_pieces(), degree + 1, grid.pieces());
  values_.assign(sweep_.solution_size(), 0.0);
  tails_ = KernelTails(equation);
  weights_.clear();
  if (!tails_.empty()) {
    weights_ = history_.spread(
        [&](int piece, int state) { return tails_.weight(state, -grid.right(piece)); });
  }

  const NodeSet& extrema = node_set(NodeFamily::chebyshev_extrema, degree + 1);
  const Index terms = scheme.terms();
  const double start = 1 - 2 * grid.length(0) / grid.length(grid.period_pieces());
  scratch_.resize(terms);
  const Index stride = padded(terms);
  leftmost_.assign(terms * stride, 0.0);
  for (int j = 0; j < extrema.size(); ++j) {
    chebyshev_values(from_local(extrema.nodes[j], start, 1), scheme.terms(), scratch_.data());
    for (Index l = 0; l < terms; ++l) {
      for (Index n = 0; n <= degree; ++n)
        leftmost_[l * stride + n] += scratch_[l] * extrema.columns[j * padded(degree + 1) + n];
    }
  }
}

// At the M + 1 extrema T_{M+1} equals T_{M-1}, so interpolation there just folds the last
// coefficient. Neither that nor the leftmost piece's interpolation moves a piece's right end.
void MonodromyOperator::restrict_in_place(double* solution) {
  const Grid& grid = sweep_.grid();
  const int degree = discretization_.degree;
  const Index terms = sweep_.terms();
  double* leftmost = solution + sweep_.offset(grid.period_pieces());
  for (int i = 0; i < sweep_.states(); ++i, leftmost += terms) {
    if (sweep_.memory(i) == 0) continue;
    std::copy_n(leftmost, terms, scratch_.begin());
    apply_columns(leftmost_.data(), sweep_.terms(), scratch_.data(), leftmost, 1, 0);
  }
  const Index step = sweep_.offset(1);
  const int first = std::max(grid.history_pieces(), grid.period_pieces());
  for (int i = 0; i < sweep_.states() && terms > degree + 1; ++i) {
    if (sweep_.memory(i) == 0) continue;
    double* last_terms = solution + sweep_.offset(first, i) + degree;
    for (int k = grid.pieces() - first; k > 0; --k, last_terms += step)
      last_terms[-1] += std::exchange(last_terms[1], 0.0);
  }
}

void MonodromyOperator::load(View history, Span solution) {
  if (weights_.empty()) return history_.load(history, solution);
  unweighted_.resize(history.size());
  std::ranges::transform(history, weights_, unweighted_.begin(), std::divides{});
  history_.load(unweighted_, solution);
}

void MonodromyOperator::weigh(Span history) const {
  for (int k = 0; k < count(weights_); ++k) history[k] *= weights_[k];
}

void MonodromyOperator::restrict_to_history(Span image) {
  restrict_in_place(values_.data());
  history_.extract(values_, sweep_.grid().period_pieces(), image);
  weigh(image);
}

// The grid slides along a buffer by one period at a time, and returns to its start now and then.
int MonodromyOperator::advance(Span history, int periods) {
  /// One period may still grow a solution of this size by as much again, and more.
  constexpr double largest = 1e100;
  const Index step = sweep_.offset(sweep_.grid().period_pieces());
  const Index kept = sweep_.offset(sweep_.grid().history_pieces());
  [[maybe_unused]] const FlushToZero no_subnormals;
  sliding_.assign(sweep_.solution_size() + std::min(kept + 8 * step, periods * step), 0.0);
  load(history, sliding_);
  int exponent = 0;
  Index start = 0;
  for (int period = 1; period <= periods; ++period) {
    const Span solution = Span(sliding_).subspan(start);
    condensed_.run(solution);
    restrict_in_place(solution.data());
    const double newest =
        largest_magnitude(solution.subspan(kept + step - sweep_.offset(1), sweep_.offset(1)));
    start += step;
    const bool in_range = newest < largest && (newest > 1 / largest || step < kept);
    if (in_range && start + sweep_.solution_size() <= std::ssize(sliding_)) continue;
    std::copy_n(&sliding_[start], kept, sliding_.begin());
    start = 0;
    const double size = largest_magnitude(Span(sliding_).first(kept));
    if (!std::isnormal(size)) break;
    exponent += std::ilogb(size);
    scale(Span(sliding_).first(kept), std::ldexp(1.0, -std::ilogb(size)));
  }
  history_.extract(Span(sliding_).subspan(start), 0, history);
  weigh(history);
  return exponent;
}

void MonodromyOperator::apply(View history, Span image) {
  load(history, values_);
  condensed_.run(values_);
  restrict_to_history(image);
}

View MonodromyOperator::scaled_solution(View history) {
  load(history, values_);
  condensed_.fills_all() ? condensed_.run(values_) : sweep_.run(values_);
  const Grid& grid = sweep_.grid();
  return View(values_).subspan(sweep_.offset(grid.history_pieces()),
                               sweep_.offset(grid.period_pieces()));
}

PiecewisePolynomial MonodromyOperator::solution(View history) {
  const View scaled = scaled_solution(history);
  PiecewisePolynomial result(discretization_.mesh, sweep_.terms() - 1, sweep_.states());
  for (int k = 0; k < result.pieces(); ++k) {
    for (int i = 0; i < result.states(); ++i)
      scale(scaled.subspan(sweep_.offset(k, i), result.terms()), scales_[i],
            Span(result.at(k, i), result.terms()));
  }
  return result;
}

Vector MonodromyOperator::history_of(const PiecewisePolynomial& function, double period) {
  const Grid& grid = sweep_.grid();
  const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, discretization_.degree + 1);
  Vector times(Index{grid.history_pieces()} * zeros.size());
  double* time = times.data();
  for (int k = 0; k < grid.history_pieces(); ++k) {
    for (const double x : zeros.nodes) *time++ = from_local(x, grid.left(k), grid.right(k));
  }
  Vector values(times.size());
  Vector history(size());
  double* next = history.data();
  for (const auto& [state, first_piece, pieces, terms, offset] : history_.runs()) {
    if (terms == 0) {
      *next++ = function.value(state, 1) / scales_[state];
      continue;
    }
    read_periodic(function, period, View(times).last(pieces * terms),
                  std::array{Reading{state, false, values.data()}});
    zeros.interpolate(values.data(), next, pieces, terms);
    scale(Span(next, pieces * terms), 1 / scales_[state]);
    next += pieces * terms;
  }
  weigh(history);
  return history;
}

std::vector<Vector> MonodromyOperator::functionals(std::span<const WeightedRead> reads,
                                                   int equations) const {
  struct Stored {
    int first_piece = 0;
    int terms = 0;
    int start = -1;
  };
  std::vector<Stored> stored(sweep_.states());
  int next = 0;
  for (const HistoryWindow::Run& run : history_.runs()) {
    stored[run.state] = {run.first_piece, run.numbers_in_piece(), next};
    next += run.pieces * run.numbers_in_piece();
  }
  const Grid& grid = sweep_.grid();
  const View boundaries = grid.boundaries().first(grid.history_pieces() + 1);
  std::vector<Vector> rows(equations, Vector(size(), 0.0));
  Vector basis(sweep_.terms());
  for (const auto& [equation, state, lag, weight] : reads) {
    const auto [first_piece, terms, start] = stored[state];
    if (start < 0) continue;
    const int k = std::max(first_piece, locate(boundaries, -lag, 0));
    const double x = std::max(-1.0, to_local(-lag, grid.left(k), grid.right(k)));
    chebyshev_values(x, terms, basis.data());
    add_scaled(Span(rows[equation]).subspan(start + (k - first_piece) * terms, terms),
               weight * scales_[state], basis);
  }
  for (Vector& row : rows) {
    for (int k = 0; k < count(weights_); ++k) row[k] /= weights_[k];
  }
  return rows;
}

int MonodromyOperator::cut(int segments) {
  const Grid& grid = sweep_.grid();
  segments = std::min(segments, grid.period_pieces());
  cuts_.resize(segments);
  windows_.resize(segments);
  for (int s = 0; s < segments; ++s) {
    cuts_[s] = grid.history_pieces() + static_cast<int>(Index{s} * grid.period_pieces() / segments);
    windows_[s].select(sweep_, cuts_[s], sweep_.terms(), grid.pieces());
  }
  return segments;
}

void MonodromyOperator::apply_segment(int segment, View before, Span after) {
  const bool last = segment + 1 == count(cuts_);
  if (segment == 0) {
    load(before, values_);
  } else {
    windows_[segment].load(before, values_);
  }
  condensed_.run(values_, cuts_[segment], last ? sweep_.grid().pieces() : cuts_[segment + 1]);
  if (last) {
    restrict_to_history(after);
  } else {
    windows_[segment + 1].extract(values_, 0, after);
  }
}

}  // namespace orbitau::core
