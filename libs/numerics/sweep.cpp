#include "numerics/sweep.hpp"

#include "numerics/fixed_size.hpp"

namespace orbitau::core {
namespace {

template <class Size>
double short_dot(const double* a, const double* b, Size size) {
  double sum = a[size] * b[size];
  for (int n = size - 1; n >= 0; --n) sum += a[n] * b[n];
  return sum;
}

}  // namespace

// Without forcing, the piece itself holds the constant y(left) so far.
template <class Points>
void Sweep::add_right_hand_side(const double* solution, int piece, bool forced, Points points) {
  const Index width = points + 1;
  const Index piece_size = states() * width;
  const int first_node = (piece - grid_.history_pieces()) * points;
  int term = 0;
  for (const auto& [equation, state, delay] : shape_.point_terms) {
    const double* __restrict coefficient = coefficient_row(term) + first_node;
    double* __restrict right = &right_[equation * points];
    const double* of_state = solution + state * width;
    const int stencil = stencil_of_[term++];
    if (stencil >= 0) {
      const int* sources = &stencils_[stencil].pieces[first_node];
      const double* weights = &stencils_[stencil].weights[first_node * width];
      for (int j = 0; j < points; ++j) {
        right[j] += coefficient[j] *
                    short_dot(weights + j * width, of_state + sources[j] * piece_size, points);
      }
    } else if (forced) {
      for (int j = 0; j < points; ++j) {
        right[j] += coefficient[j] *
                    short_dot(&scheme_->basis[j * width], of_state + piece * piece_size, points);
      }
    } else {
      const double constant = of_state[piece * piece_size];
      for (int j = 0; j < points; ++j) right[j] += coefficient[j] * constant;
    }
  }
  if (integrals_.empty()) return;
  for (int i = 0; i < count(integrals_); ++i) {
    const WindowIntegral::Pieces pieces{solution + shape_.integrals[i].state * width, piece_size};
    for (int j = 0; j < points; ++j) {
      integral_values_[i * points + j] = integrals_[i].value(first_node + j, pieces);
    }
  }
  for (const auto& [equation, integral] : shape_.integral_terms) {
    const double* coefficient = coefficient_row(term++) + first_node;
    for (int j = 0; j < points; ++j) {
      right_[equation * points + j] += coefficient[j] * integral_values_[integral * points + j];
    }
  }
}

template <class Points>
void Sweep::run_pieces(double* solution, int first, int last, const double* forcing,
                       Points points) {
  const Index width = points + 1;
  const int dimension = states();
  const Index piece_size = dimension * width;
  for (int piece = first; piece < last; ++piece) {
    const int k = piece - grid_.history_pieces();
    for (int i = 0; i < dimension; ++i) {
      double* own = solution + piece * piece_size + i * width;
      const double start =
          kind(i) == StateKind::differential ? right_end(own - piece_size, points + 1) : 0.0;
      for (int n = 0; n <= points; ++n) {
        own[n] = forcing != nullptr ? forcing[k * piece_size + i * width + n] : 0.0;
      }
      own[0] += start;
      for (int j = 0; j < points; ++j) right_[i * points + j] = 0;
    }
    add_right_hand_side(solution, piece, forcing != nullptr, points);
    blocks_.solve(k, right_.data(), slopes_.data());
    for (int i = 0; i < dimension; ++i) {
      double* __restrict own = solution + piece * piece_size + i * width;
      const double* __restrict response = scheme_->response(kind(i));
      const double gain = Scheme::gain(kind(i), grid_.length(piece));
      for (int j = 0; j < points; ++j) {
        const double slope = gain * slopes_[i * points + j];
        for (int n = 0; n <= points; ++n) own[n] += slope * response[j * width + n];
      }
    }
  }
}

void Sweep::run(Span solution, int first, int last, View forcing) {
  for (WindowIntegral& integral : integrals_) integral.restart();
  with_fixed_size(scheme_->points(), [&](auto points) {
    run_pieces(solution.data(), first, last, forcing.empty() ? nullptr : forcing.data(), points);
  });
}

std::pair<double, double> Sweep::cost() const {
  const double nodes = count(times_);
  const auto delayed = static_cast<double>(
      std::ranges::count_if(stencil_of_, [](int stencil) { return stencil >= 0; }));
  const double block_row = static_cast<double>(states()) * scheme_->points();
  const double products = nodes * (shape_.terms() + delayed * terms() +
                                   states() * (block_row + static_cast<double>(terms())));
  const double numbers = nodes * (shape_.terms() + count(stencils_) * (terms() + 0.5) +
                                  static_cast<double>(states()) * blocks_.stride()) +
                         static_cast<double>(solution_size());
  return {2 * products, numbers * sizeof(double)};
}

}  // namespace orbitau::core
