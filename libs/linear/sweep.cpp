#include "linear/sweep.hpp"

#include "algebra/fixed_size.hpp"
#include "support/cancellation.hpp"
#include "support/work.hpp"

namespace orbitau::core {

// One run. Packs reach past the end of a row, into zero weights or into lanes that nobody reads.
template <class Points, class States>
class Sweep::Kernel {
 public:
  Kernel(Sweep& sweep, double* solution, Points points, States states)
      : sweep_(sweep),
        solution_(solution),
        points_(points),
        states_(states),
        ends_(sweep.ends_.data()),
        undelayed_(sweep.undelayed_.data()),
        right_(sweep.right_.data()),
        slopes_(sweep.slopes_.data()) {}

  void run(Index first, Index last, const double* forcing) {
    each_state([&](Index i) {
      const bool carries = kinds_[i] == StateKind::differential;
      ends_.set(i, (carries ? right_end(polynomial(first - 1, i), points_ + 1) : 0.0) - Pack{});
    });
    // The usual case gets a loop of its own, without calls that would spill the registers.
    if constexpr (known<States> != 0) {
      if (sweep_.is_plain_) return run_pieces<true>(first, last, forcing);
    }
    run_pieces<false>(first, last, forcing);
  }

 private:
  static constexpr int known_packs = packs_for(known<Points>);

  template <bool Plain>
  void run_pieces(Index first, Index last, const double* forcing) {
    const Index history = sweep_.grid_.history_pieces();
    const double* boundaries = sweep_.grid_.boundaries().data();
    for (Index piece = first; piece < last; ++piece) {
      const Index k = piece - history;
      const double* own_forcing = forcing;
      if (own_forcing != nullptr) own_forcing += k * piece_size();
      start_piece(own_forcing);
      if constexpr (!Plain) read_inside(piece, k, own_forcing);
      each_state([&](Index i) { add_up_equation<Plain>(i, k * points_); });
      solve_block(k);
      each_state([&](Index i) {
        finish_state(polynomial(piece, i), i, boundaries[piece + 1] - boundaries[piece],
                     own_forcing);
      });
    }
  }

  template <class Body>
  void each_state(Body body) const {
    repeat<known<States>>(states_, body);
  }
  template <class Body>
  void each_pack(Body body) const {
    repeat<known_packs>(packs(), body);
  }
  [[nodiscard]] Index packs() const { return packs_for(points_); }
  [[nodiscard]] Index width() const { return points_ + 1; }
  [[nodiscard]] Index piece_size() const { return states_ * width(); }
  [[nodiscard]] double* polynomial(Index piece, Index state) const {
    return solution_ + piece * piece_size() + state * width();
  }

  // The piece is first taken to be y(left) plus the forcing. The block solve adds what R z does to
  // it.
  void start_piece(const double* forcing) {
    each_state([&](Index i) {
      each_pack([&](Index p) {
        Pack values = ends_.get(i);
        if (forcing != nullptr)
          values += combine(basis_by_term_ + p * lanes, padded(width()), forcing + i * width(),
                            points_ + 1);
        undelayed_.set(i * packs() + p, values);
      });
    });
  }

  /// For short delays and integrals.
  void read_inside(Index piece, Index k, const double* forcing) {
    each_state([&](Index i) {
      if (sweep_.reads_itself_[k] == 0) return;
      sweep_.write_start(polynomial(piece, i), ends_.get(i)[0],
                         forcing != nullptr ? forcing + i * width() : nullptr);
    });
    if (integral_sums_ != nullptr) sweep_.sum_integrals(solution_, static_cast<int>(k * points_));
  }

  void add_delayed(const Read& read, Index equation, Index first_node) {
    const Index stride = padded(width());
    const double* of_state = solution_ + read.state * width();
    const double* weights = read.weights + first_node * stride;
    const int* sources = read.sources + first_node;
    each_pack([&](Index p) {
      const auto product = [&](Index lane) {
        const Index j = p * lanes + lane;
        return j < points_ ? lane_products(weights + j * stride, of_state + sources[j], stride)
                           : Pack{};
      };
      add_term(equation, p, read.coefficients + first_node,
               lane_sums(product(0), product(1), product(2), product(3)));
    });
  }

  void add_term(Index equation, Index p, const double* coefficients, const Pack& values) {
    right_.set(equation * packs() + p,
               right_.get(equation * packs() + p) + load(coefficients + p * lanes) * values);
  }

  // The undelayed terms come last, as only they wait for the piece before.
  template <bool Plain>
  void add_up_equation(Index equation, Index first_node) {
    const Reads& reads = reads_[equation];
    each_pack([&](Index p) {
      const Index place = equation * packs() + p;
      right_.set(place, !Plain && integral_sums_ != nullptr ? load(integral_sums_ + place * lanes)
                                                            : Pack{});
    });
    for (const Read& read : reads.delayed) add_delayed(read, equation, first_node);
    const auto add_undelayed = [&](Index state, const double* coefficients) {
      each_pack([&](Index p) {
        add_term(equation, p, coefficients + first_node, undelayed_.get(state * packs() + p));
      });
    };
    if constexpr (known<States> != 0) {
      each_state([&](Index j) {
        if (reads.by_state[j] != nullptr) add_undelayed(j, reads.by_state[j]);
      });
    } else {
      for (const Read& read : reads.undelayed) add_undelayed(read.state, read.coefficients);
    }
  }

  void solve_block(Index k) {
    if constexpr (known<States> == 0) {
      if (!sweep_.blocks_.inverts())
        return sweep_.blocks_.solve_factored(static_cast<int>(k), right_.numbers, slopes_.numbers);
    }
    const Index stride = padded(Index{states_} * points_);
    const double* inverse = inverses_ + k * states_ * points_ * stride;
    repeat<packs_for(known<States> * known<Points>)>(stride / lanes, [&](Index row) {
      Pack sum = -Pack{};
      each_state([&](Index i) {
        sum += combine(inverse + i * points_ * stride + row * lanes, stride,
                       From<decltype(right_)>{right_, i * packs() * lanes}, points_);
      });
      slopes_.set(row, sum);
    });
  }

  void finish_state(double* own, Index state, double length, const double* forcing) {
    const From<decltype(slopes_)> slopes{slopes_, state * points_};
    const bool integrates = kinds_[state] == StateKind::differential;
    const double* response = integrates ? integrated_lagrange_ : lagrange_;
    const double gain = integrates ? length : 1.0;
    Pack end = ends_.get(state);
    repeat<known<Points> == 0 ? 0 : packs_for(known<Points> + 1)>(
        padded(width()) / lanes, [&](Index p) {
          Pack coefficients =
              gain * combine(response + p * lanes, padded(width()), slopes, points_);
          if (p == 0) coefficients += Pack{1, 0, 0, 0} * end;
          if (forcing != nullptr) coefficients += load(forcing + state * width() + p * lanes);
          store(own + p * lanes, coefficients);
        });
    if (!integrates) return;
    if (forcing != nullptr) end += right_end(forcing + state * width(), points_ + 1);
    ends_.set(state, end + gain * combine(weights_, lanes, slopes, points_));
  }

  Sweep& sweep_;
  const StateKind* kinds_ = sweep_.shape_.kinds.data();
  const Reads* reads_ = sweep_.reads_.data();
  const double* inverses_ = sweep_.blocks_.inverses();
  const double* integral_sums_ = sweep_.integrals_.empty() ? nullptr : sweep_.integral_sums_.data();
  const double* basis_by_term_ = sweep_.scheme_->basis_by_term.data();
  const double* lagrange_ = sweep_.scheme_->lagrange.data();
  const double* integrated_lagrange_ = sweep_.scheme_->integrated_lagrange.data();
  const double* weights_ = sweep_.scheme_->weights.data();
  double* solution_;
  Points points_;
  States states_;
  /// Each state's value at the end of the last piece, in all lanes.
  Packs<known<States>> ends_;
  Packs<known<States> * known_packs> undelayed_, right_;
  Packs<packs_for(known<States>* known<Points>)> slopes_;
};

[[gnu::noinline]] void Sweep::write_start(double* polynomial, double start,
                                          const double* forcing) const {
  for (int n = 0; n < terms(); ++n) polynomial[n] = forcing != nullptr ? forcing[n] : 0.0;
  polynomial[0] += start;
}

[[gnu::noinline]] void Sweep::sum_integrals(const double* solution, int first_node) {
  const int points = scheme_->points();
  for (int i = 0; i < count(integrals_); ++i) {
    const WindowIntegral::Pieces pieces{solution + offset(0, shape_.integrals[i].state), offset(1)};
    for (int j = 0; j < points; ++j)
      integral_values_[i * points + j] = integrals_[i].value(first_node + j, pieces);
  }
  std::ranges::fill(integral_sums_, 0.0);
  int term = count(shape_.point_terms);
  for (const auto& [equation, integral] : shape_.integral_terms) {
    const double* coefficient = coefficient_row(term++) + first_node;
    for (int j = 0; j < points; ++j) {
      integral_sums_[equation * padded(points) + j] +=
          coefficient[j] * integral_values_[integral * points + j];
    }
  }
}

void Sweep::run(Span solution, int first, int last, const double* forcing) {
  poll();
  spend(static_cast<double>(offset(last - first)));
  for (WindowIntegral& integral : integrals_) integral.restart();
  const auto run_for = [&](auto states) {
    return [=, this](auto points) {
      if constexpr (known < decltype(points) >> 0) {
        Kernel(*this, solution.data(), points, states).run(first, last, forcing);
      } else {
        run_any_size(solution.data(), first, last, forcing);
      }
    };
  };
  if (states() == 1) return with_fixed_size(scheme_->points(), run_for(Fixed<1>{}));
  if (states() == 2) return with_fixed_size(scheme_->points(), run_for(Fixed<2>{}));
  with_fixed_size(scheme_->points(), run_for(states()));
}

[[gnu::noinline]] void Sweep::run_any_size(double* solution, int first, int last,
                                           const double* forcing) {
  vectorized(
      [&] { Kernel(*this, solution, scheme_->points(), states()).run(first, last, forcing); });
}

std::pair<double, double> Sweep::cost() const {
  const double nodes = count(times_);
  const auto delayed = static_cast<double>(
      std::ranges::count_if(stencil_of_, [](int stencil) { return stencil >= 0; }));
  const double blocks = grid_.period_pieces() * static_cast<double>(blocks_.numbers());
  const double block_products =
      blocks_.inverts() ? nodes * states() * states() * scheme_->points() : blocks;
  const double products =
      block_products + nodes * (shape_.terms() + delayed * terms() + states() * (terms() + 1.0));
  const double numbers =
      blocks + static_cast<double>(solution_size()) +
      nodes * (shape_.terms() + count(stencils_) * (static_cast<double>(scheme_->stride()) + 0.5));
  return {2 * products, numbers * sizeof(double)};
}

}  // namespace orbitau::core
