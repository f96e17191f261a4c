#include "floquet/monodromy.hpp"

#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

void MonodromyOperator::assemble(LinearEquation& equation, const Discretization& discretization,
                                 View scales) {
  const int degree = discretization.degree;
  limits::require(degree, limits::operator_degree, "the operator's degree");
  discretization_ = discretization;
  period_ = equation.shape().period;
  scales_.assign(scales.begin(), scales.end());
  scales_.resize(equation.shape().states(), 0.0);
  complete_scales(equation, scales_);
  const Scheme& scheme = discretization.method == Method::piecewise
                             ? collocation_scheme(NodeFamily::chebyshev_extrema, degree + 1)
                             : collocation_scheme(NodeFamily::chebyshev_zeros, degree);
  if (!sweep_.assemble(equation, scheme, discretization.mesh, Grid::LeftEnd::cut, scales_)) {
    give_up("a coefficient of the linearized equation has no finite value on the orbit");
  }
  const Grid& grid = sweep_.grid();
  history_.select(sweep_, grid.history_pieces(), degree + 1, grid.pieces());
  values_.assign(sweep_.solution_size(), 0.0);

  const NodeSet& extrema = node_set(NodeFamily::chebyshev_extrema, degree + 1);
  const Index terms = scheme.terms();
  const double start = 1 - 2 * grid.length(0) / grid.length(grid.period_pieces());
  scratch_.resize(terms);
  leftmost_.assign(extrema.size() * terms, 0.0);
  for (int j = 0; j < extrema.size(); ++j) {
    chebyshev_values(from_local(extrema.nodes[j], start, 1), scheme.terms(), scratch_.data());
    for (Index n = 0; n < extrema.size(); ++n) {
      add_scaled(Span(leftmost_).subspan(n * terms, terms),
                 extrema.to_coefficients[n * extrema.size() + j], scratch_);
    }
  }
}

// At the M + 1 extrema T_{M+1} equals T_{M-1}, so interpolation there just folds the last
// coefficient.
void MonodromyOperator::restrict_to_history(Span image) {
  const int shift = sweep_.grid().period_pieces();
  const int degree = discretization_.degree;
  const int terms = sweep_.terms();
  history_.extract(values_, shift, image);
  double* next = image.data();
  for (const HistoryWindow::Block& block : history_.blocks()) {
    const double* source = &values_[sweep_.offset(block.piece + shift, block.state)];
    if (block.piece == 0) {
      for (int n = 0; n < block.terms; ++n)
        next[n] = dot(&leftmost_[Index{n} * terms], source, terms);
    } else if (block.terms > 0 && terms > block.terms) {
      next[degree - 1] += source[degree + 1];
    }
    next += std::max(block.terms, 1);
  }
}

void MonodromyOperator::apply(View history, Span image) {
  history_.load(history, values_);
  sweep_.run(values_);
  restrict_to_history(image);
}

PiecewisePolynomial MonodromyOperator::solution(View history) {
  history_.load(history, values_);
  sweep_.run(values_);
  PiecewisePolynomial result(discretization_.mesh, sweep_.terms() - 1, sweep_.states());
  for (int k = 0; k < result.pieces(); ++k) {
    for (int i = 0; i < result.states(); ++i) {
      const double* stored = &values_[sweep_.offset(sweep_.grid().history_pieces() + k, i)];
      add_scaled(Span(result.at(k, i), result.terms()), scales_[i], View(stored, result.terms()));
    }
  }
  return result;
}

Vector MonodromyOperator::history_of(const PiecewisePolynomial& function) {
  const Grid& grid = sweep_.grid();
  const NodeSet& zeros = node_set(NodeFamily::chebyshev_zeros, discretization_.degree + 1);
  Vector history(size());
  double* next = history.data();
  int piece = 0;
  for (const auto& [k, state, terms] : history_.blocks()) {
    if (terms == 0) *next++ = function.value(state, 1) / scales_[state];
    if (terms == 0) continue;
    for (int j = 0; j < terms; ++j) {
      double phase = from_local(zeros.nodes[j], grid.left(k), grid.right(k)) / period_;
      phase -= std::floor(phase);
      const Mesh& mesh = function.mesh();
      piece = locate(mesh.points(), phase, piece);
      scratch_[j] = chebyshev_sum(function.at(piece, state), function.terms(),
                                  to_local(phase, mesh[piece], mesh[piece + 1])) /
                    scales_[state];
    }
    zeros.interpolate(scratch_.data(), next);
    next += terms;
  }
  return history;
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
  window_before(segment).load(before, values_);
  sweep_.run(values_, cuts_[segment], last ? sweep_.grid().pieces() : cuts_[segment + 1]);
  if (last) {
    restrict_to_history(after);
  } else {
    windows_[segment + 1].extract(values_, 0, after);
  }
}

}  // namespace orbitau::core
