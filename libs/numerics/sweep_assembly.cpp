#include "numerics/fixed_size.hpp"
#include "numerics/limits.hpp"
#include "numerics/sweep.hpp"

namespace orbitau::core {

void Sweep::check_size(int pieces) const {
  const double block = static_cast<double>(states()) * scheme_->points();
  const double nodes = static_cast<double>(pieces) * scheme_->points();
  const double reads = static_cast<double>(stencils_.size() + 3 * shape_.integrals.size());
  limits::require(pieces * block * block + nodes * (shape_.terms() + reads * terms()) +
                      static_cast<double>(solution_size()),
                  limits::stored_numbers, "the count of numbers that this discretization stores");
}

bool Sweep::sample_coefficients(LinearEquation& equation, View scales) {
  const Index nodes = std::ssize(times_);
  coefficients_.resize(shape_.terms() * nodes);
  equation.coefficients(times_, coefficients_);
  double* row = coefficients_.data();
  const auto rescale = [&](int target, int source) {
    if (scales[source] != scales[target]) scale(Span(row, nodes), scales[source] / scales[target]);
    row += nodes;
  };
  for (const PointTerm& term : shape_.point_terms) rescale(term.equation, term.state);
  for (const IntegralTerm& term : shape_.integral_terms) {
    rescale(term.equation, shape_.integrals[term.integral].state);
  }
  return all_finite(coefficients_);
}

void Sweep::assign_stencils() {
  stencil_of_.clear();
  int used = 0;
  for (const PointTerm& term : shape_.point_terms) {
    int stencil = term.delay > 0 ? 0 : -1;
    while (stencil >= 0 && stencil < used && stencils_[stencil].delay != term.delay) ++stencil;
    if (stencil == used) {
      if (++used > count(stencils_)) stencils_.emplace_back();
      stencils_[stencil].delay = term.delay;
    }
    stencil_of_.push_back(stencil);
  }
  stencils_.resize(used);
}

// The inset node time picks the side of a boundary; the exact one gives the weights.
template <class Points>
void Sweep::fill_stencil(Stencil& stencil, Points points) const {
  stencil.pieces.resize(times_.size());
  stencil.weights.resize(times_.size() * (points + 1));
  int source = 0;
  Index node = 0;
  for (int k = grid_.history_pieces(); k < grid_.pieces(); ++k) {
    for (int j = 0; j < points; ++j, ++node) {
      source = locate(grid_.boundaries(), times_[node] - stencil.delay, source);
      const double time = from_local(scheme_->nodes[j], grid_.left(k), grid_.right(k));
      const double x = to_local(time - stencil.delay, grid_.left(source), grid_.right(source));
      stencil.pieces[node] = source;
      chebyshev_values(std::clamp(x, -1.0, 1.0), points + 1, &stencil.weights[node * (points + 1)]);
    }
  }
}

// The block of a piece is I - dz/dz: how its right-hand side reads the piece itself.
template <class Points>
void Sweep::factor_blocks(Points points) {
  const Index width = points + 1;
  own_response_.resize(2 * points * points);
  for (const StateKind state_kind : {StateKind::differential, StateKind::renewal}) {
    double* own = &own_response_[static_cast<int>(state_kind) * points * points];
    for (int l = 0; l < points; ++l) {
      for (int j = 0; j < points; ++j) {
        *own++ = dot(&scheme_->basis[j * width], scheme_->response(state_kind) + l * width, width);
      }
    }
  }
  blocks_.resize(grid_.period_pieces(), states() * points);
  const Index stride = blocks_.stride();
  for (int k = 0; k < grid_.period_pieces(); ++k) {
    const int piece = grid_.history_pieces() + k;
    const int first_node = k * points;
    double* block = blocks_.start(k);
    const auto corner = [&](int equation, int state) {
      return block + (state * stride + equation) * points;
    };
    const auto subtract_read = [&](int equation, int state, int j, double coefficient,
                                   const double* weights) {
      coefficient *= Scheme::gain(kind(state), grid_.length(piece));
      for (int l = 0; l < points; ++l) {
        corner(equation, state)[l * stride + j] -=
            coefficient * dot(weights, scheme_->response(kind(state)) + l * width, width);
      }
    };
    int term = 0;
    for (const auto& [equation, state, delay] : shape_.point_terms) {
      const double* coefficient = coefficient_row(term) + first_node;
      const int stencil = stencil_of_[term++];
      if (stencil < 0) {
        const double gain = Scheme::gain(kind(state), grid_.length(piece));
        const double* own = &own_response_[static_cast<int>(kind(state)) * points * points];
        double* __restrict entries = corner(equation, state);
        for (int l = 0; l < points; ++l) {
          for (int j = 0; j < points; ++j) {
            entries[l * stride + j] -= gain * coefficient[j] * own[l * points + j];
          }
        }
        continue;
      }
      const Stencil& reads = stencils_[stencil];
      for (int j = points - 1; j >= 0 && reads.pieces[first_node + j] == piece; --j) {
        subtract_read(equation, state, j, coefficient[j], &reads.weights[(first_node + j) * width]);
      }
    }
    for (const IntegralTerm& use : shape_.integral_terms) {
      const double* coefficient = coefficient_row(term++) + first_node;
      const StateIntegral& integral = shape_.integrals[use.integral];
      for (int j = 0; j < points && integral.window.near <= grid_.length(piece); ++j) {
        integrals_[use.integral].for_each_weight(first_node + j, piece, [&](int, const double* w) {
          subtract_read(use.equation, integral.state, j, coefficient[j], w);
        });
      }
    }
    blocks_.factor(k);
  }
}

bool Sweep::assemble(LinearEquation& equation, const Scheme& scheme, const Mesh& mesh,
                     Grid::LeftEnd left_end, View scales) {
  shape_ = equation.shape();
  memories_ = shape_.memories();
  scheme_ = &scheme;
  grid_.lay(mesh, shape_.period, std::ranges::max(memories_), left_end);
  assign_stencils();
  check_size(mesh.pieces());
  grid_.node_times(scheme.nodes, times_);
  if (!sample_coefficients(equation, scales)) return false;

  integrals_.resize(shape_.integrals.size());
  for (int i = 0; i < count(integrals_); ++i) {
    const Window& window = shape_.integrals[i].window;
    const WindowIntegral::Layout layout{grid_.boundaries(), terms(),
                                        terms() + 1 + window.power / 2};
    integrals_[i].plan(window, layout, times_, equation.kernel_of(i));
  }
  with_fixed_size(scheme.points(), [this](auto points) {
    for (Stencil& stencil : stencils_) fill_stencil(stencil, points);
    factor_blocks(points);
  });
  right_.assign(blocks_.stride(), 0.0);
  slopes_.assign(blocks_.stride(), 0.0);
  integral_values_.resize(integrals_.size() * scheme.points());
  return true;
}

}  // namespace orbitau::core
