#include <map>

#include "linear/sweep.hpp"

namespace orbitau::core {

void Sweep::for_each_entry(const std::function<void(Index, Index, double)>& visit) const {
  const int points = scheme_->points();
  const Index width = terms();
  for (int k = 0; k < grid_.period_pieces(); ++k) {
    const int piece = grid_.history_pieces() + k;
    // The reads of all nodes, gathered into one block for each equation and source polynomial.
    std::map<std::pair<int, Index>, Vector> blocks;
    const auto add_read = [&](int equation, Index source, int j, double coefficient,
                              const double* weights) {
      Vector& block = blocks.try_emplace({equation, source}, width * width, 0.0).first->second;
      const double* response = scheme_->response(kind(equation)) + j * scheme_->stride();
      coefficient *= Scheme::gain(kind(equation), grid_.length(piece));
      for (int n = 0; n < width; ++n) {
        add_scaled(Span(&block[n * width], width), -coefficient * response[n],
                   View(weights, width));
      }
    };
    for (int j = 0; j < points; ++j) {
      const int node = k * points + j;
      int term = 0;
      for (const auto& [equation, state, delay] : shape_.point_terms) {
        const Stencil* reads = stencil_of_[term] < 0 ? nullptr : &stencils_[stencil_of_[term]];
        add_read(equation,
                 (reads != nullptr ? reads->sources[node] : offset(piece)) + offset(0, state), j,
                 coefficient_row(term)[node],
                 reads != nullptr ? &reads->weights[node * scheme_->stride()]
                                  : &scheme_->basis[j * scheme_->stride()]);
        ++term;
      }
      for (const IntegralTerm& use : shape_.integral_terms) {
        const double coefficient = coefficient_row(term++)[node];
        const int state = shape_.integrals[use.integral].state;
        integrals_[use.integral].for_each_weight(node, 0, [&](int source, const double* weights) {
          add_read(use.equation, offset(source, state), j, coefficient, weights);
        });
      }
    }
    for (const auto& [place, block] : blocks) {
      for (Index entry = 0; entry < width * width; ++entry) {
        visit(offset(k, place.first) + entry / width, place.second + entry % width, block[entry]);
      }
    }
    for (int i = 0; i < states(); ++i) {
      for (int n = 0; n < width; ++n) {
        visit(offset(k, i) + n, offset(piece, i) + n, 1);
        if (kind(i) == StateKind::differential) visit(offset(k, i), offset(piece - 1, i) + n, -1);
      }
    }
  }
}

}  // namespace orbitau::core
