#include "algebra/fixed_size.hpp"
#include "linear/sweep.hpp"
#include "polynomial/node_rounding.hpp"
#include "support/limits.hpp"
#include "support/work.hpp"

namespace orbitau::core {

void Sweep::check_size(int pieces, Index in_block) const {
  const double nodes = static_cast<double>(pieces) * scheme_->points();
  const auto reads = static_cast<double>(stencils_.size() + 3 * shape_.integrals.size());
  limits::require(static_cast<double>(pieces * in_block + solution_size()) +
                      nodes * (shape_.terms() + reads * terms()),
                  limits::stored_numbers, "the count of numbers that this discretization stores");
}

bool Sweep::sample_coefficients(LinearEquation& equation, View scales) {
  const Index nodes = std::ssize(times_);
  coefficients_.resize(shape_.terms() * nodes + lanes);
  std::fill_n(coefficients_.end() - lanes, lanes, 0.0);
  equation.coefficients(times_, Span(coefficients_).first(shape_.terms() * nodes));
  undo_node_rounding(grid_.boundaries().subspan(grid_.history_pieces()), 1, scheme_->nodes, times_,
                     Span(coefficients_).first(shape_.terms() * nodes));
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
    const int varying = shape_.varying_delay(count(stencil_of_));
    const auto serves = [&](const Stencil& stencil) {
      return stencil.varying == varying && (varying >= 0 || stencil.delay == term.delay);
    };
    int stencil = term.delay > 0 || varying >= 0 ? 0 : -1;
    while (stencil >= 0 && stencil < used && !serves(stencils_[stencil])) ++stencil;
    if (stencil == used) {
      if (++used > count(stencils_)) stencils_.emplace_back();
      stencils_[stencil].delay = term.delay;
      stencils_[stencil].varying = varying;
    }
    stencil_of_.push_back(stencil);
  }
  stencils_.resize(used);
}

// The shape's longest delays come from other samples. Returns whether a node reads further back.
bool Sweep::sample_delays(LinearEquation& equation) {
  bool grown = false;
  const auto reach = [&](int state, View delays) {
    const double longest = std::ranges::max(delays);
    grown = grown || longest > memories_[state] + grid_.slack();
    memories_[state] = std::max(memories_[state], longest);
  };
  for (Stencil& stencil : stencils_) {
    if (stencil.varying < 0) continue;
    stencil.delays.resize(times_.size());
    equation.delays(stencil.varying, times_, stencil.delays);
    stencil.delay = std::ranges::min(stencil.delays);
  }
  for (int k = 0; k < count(shape_.varying_delays); ++k) {
    if (shape_.varying_delay(k) >= 0)
      reach(shape_.point_terms[k].state, stencils_[stencil_of_[k]].delays);
  }
  limits_.resize(shape_.integrals.size());
  for (int k = 0; k < count(limits_); ++k) {
    limits_[k].resize(shape_.varying_window(k) >= 0 ? 2 * times_.size() : 0);
    if (limits_[k].empty()) continue;
    equation.delays(shape_.varying_window(k), times_, limits_[k]);
    reach(shape_.integrals[k].state, limits_[k]);
    shape_.integrals[k].window.near = std::ranges::min(limits_[k]);
  }
  return grown;
}

// The inset node time picks the side of a boundary; the exact one gives the weights.
void Sweep::fill_stencil(Stencil& stencil) const {
  const Index nodes = std::ssize(times_);
  stencil.sources.resize(padded(nodes + lanes - 1));
  make_room(stencil.weights, std::ssize(stencil.sources) * scheme_->stride());
  with_fixed_size(scheme_->points(), [&](auto points) {
    const Index stride = padded(points + 1);
    const View boundaries = grid_.boundaries();
    const int piece_size = states() * (points + 1);
    const double* times = times_.data();
    const double* delays = stencil.varying < 0 ? nullptr : stencil.delays.data();
    const double constant_delay = stencil.delay;
    int* __restrict sources = stencil.sources.data();
    int source = 0;
    // The last nodes stand in for those that pad the stencil.
    for (Index first = 0; first < nodes + lanes - 1; first += lanes) {
      Pack lefts;
      Pack rights;
      Pack reads;
      repeat<lanes>(lanes, [&](Index lane) {
        const Index node = std::min(first + lane, nodes - 1);
        const double delay = delays != nullptr ? delays[node] : constant_delay;
        source = locate(boundaries, times[node] - delay, source);
        sources[first + lane] = source * piece_size;
        lefts[lane] = boundaries[source];
        rights[lane] = boundaries[source + 1];
        reads[lane] = exact_times_[node] - delay;
      });
      Pack x = ((reads - lefts) - (rights - reads)) / (rights - lefts);
      x = x < -1 ? -1 - Pack{} : x > 1 ? 1 - Pack{} : x;
      Pack current = 1 - Pack{};
      Pack next = x;
      repeat<known<decltype(points)> == 0 ? 0 : packs_for(known<decltype(points)> + 1)>(
          stride / lanes, [&](Index p) {
            Pack terms[lanes];
            repeat<lanes>(lanes, [&](Index n) {
              terms[n] = p * lanes + n <= points ? current : Pack{};
              const Pack after = 2 * x * next - current;
              current = next;
              next = after;
            });
            store_transposed(&stencil.weights[first * stride + p * lanes], stride, terms[0],
                             terms[1], terms[2], terms[3]);
          });
    }
  });
}

template <class Points>
void Sweep::subtract_undelayed(double* block, int piece, Points points) const {
  const Index stride = blocks_.stride();
  const int first_node = (piece - grid_.history_pieces()) * points;
  for (int k = 0; k < count(shape_.point_terms); ++k) {
    if (stencil_of_[k] >= 0) continue;
    const PointTerm& term = shape_.point_terms[k];
    const double gain = Scheme::gain(kind(term.state), grid_.length(piece));
    const double* __restrict coefficient = coefficient_row(k) + first_node;
    const double* __restrict own = scheme_->own_response[static_cast<int>(kind(term.state))].data();
    double* __restrict entries = block + blocks_.place(term.equation, term.state);
    // A single state's columns are padded, and their padding gets zeros.
    const int in_packs = states() == 1 && blocks_.inverts() ? static_cast<int>(padded(points))
                                                            : points / lanes * lanes;
    for (int j = 0; j < points && j < in_packs; j += lanes) {
      const Pack factors = Pack{0, 1, 2, 3} < points - j ? gain * load(coefficient + j) : Pack{};
      for (int l = 0; l < points; ++l) {
        double* entry = entries + l * stride + j;
        store(entry, load(entry) - factors * load(own + l * padded(points + 1) + j));
      }
    }
    for (int j = points / lanes * lanes; j < points && j >= in_packs; ++j) {
      const double factor = gain * coefficient[j];
      for (int l = 0; l < points; ++l)
        entries[l * stride + j] -= factor * own[l * padded(points + 1) + j];
    }
  }
}

// Returns whether any delay is short enough to matter.
[[gnu::noinline]] bool Sweep::subtract_delayed(double* block, int piece) const {
  const int points = scheme_->points();
  const Index stride = blocks_.stride();
  const int first_node = (piece - grid_.history_pieces()) * points;
  bool any = false;
  const auto subtract = [&](int equation, int state, int j, double coefficient,
                            const double* weights) {
    any = true;
    coefficient *= Scheme::gain(kind(state), grid_.length(piece));
    double* entry = block + blocks_.place(equation, state) + j;
    for (int l = 0; l < points; ++l) {
      entry[l * stride] -=
          coefficient *
          dot(weights, scheme_->response(kind(state)) + l * scheme_->stride(), terms());
    }
  };
  int term = 0;
  for (; term < count(shape_.point_terms); ++term) {
    if (stencil_of_[term] < 0) continue;
    const Stencil& reads = stencils_[stencil_of_[term]];
    for (int node = first_node; node < first_node + points; ++node) {
      if (reads.sources[node] != offset(piece)) continue;
      subtract(shape_.point_terms[term].equation, shape_.point_terms[term].state, node - first_node,
               coefficient_row(term)[node], &reads.weights[node * scheme_->stride()]);
    }
  }
  for (const IntegralTerm& use : shape_.integral_terms) {
    const double* coefficient = coefficient_row(term++) + first_node;
    const StateIntegral& integral = shape_.integrals[use.integral];
    for (int j = 0; j < points && integral.window.near <= grid_.length(piece); ++j) {
      integrals_[use.integral].for_each_weight(
          first_node + j, piece, [&](int /*piece*/, const double* weights) {
            subtract(use.equation, integral.state, j, coefficient[j], weights);
          });
    }
  }
  return any;
}

// The terms that may read the piece in which they are evaluated.
Couplings Sweep::couplings_within_pieces() const {
  double longest = 0;
  for (int k = grid_.history_pieces(); k < grid_.pieces(); ++k)
    longest = std::max(longest, grid_.length(k) + grid_.slack());
  Couplings couplings;
  for (int k = 0; k < count(shape_.point_terms); ++k) {
    if (stencil_of_[k] < 0 || stencils_[stencil_of_[k]].delay <= longest)
      couplings.emplace_back(shape_.point_terms[k].equation, shape_.point_terms[k].state);
  }
  for (const auto& [equation, integral] : shape_.integral_terms) {
    if (shape_.integrals[integral].window.near <= longest)
      couplings.emplace_back(equation, shape_.integrals[integral].state);
  }
  return couplings;
}

// The block of a piece is I - dz/dz: how its right-hand side reads the piece itself.
void Sweep::factor_blocks() {
  blocks_.plan(states(), scheme_->points(), [this] { return couplings_within_pieces(); });
  check_size(grid_.period_pieces(), blocks_.numbers());
  blocks_.resize(grid_.period_pieces());
  reads_itself_.resize(grid_.period_pieces());
  double shortest = infinity;
  for (const Stencil& stencil : stencils_) shortest = std::min(shortest, stencil.delay);
  for (const StateIntegral& integral : shape_.integrals)
    shortest = std::min(shortest, integral.window.near);
  with_fixed_size(scheme_->points(), [&](auto points) {
    for (int k = 0; k < grid_.period_pieces(); ++k) {
      double* block = blocks_.start(k);
      subtract_undelayed(block, grid_.history_pieces() + k, points);
      const bool reaches_in = grid_.length(grid_.history_pieces() + k) + grid_.slack() >= shortest;
      reads_itself_[k] = reaches_in && subtract_delayed(block, grid_.history_pieces() + k) ? 1 : 0;
      blocks_.factor(k);
    }
  });
  is_plain_ = integrals_.empty() && std::ranges::count(reads_itself_, 1) == 0;
}

// Two undelayed terms of one state, as when a delay is zero, become one.
void Sweep::list_reads() {
  reads_.resize(states());
  for (Reads& reads : reads_) {
    reads.delayed.clear();
    reads.undelayed.clear();
    reads.by_state = {};
  }
  for (int k = 0; k < count(shape_.point_terms); ++k) {
    const int state = shape_.point_terms[k].state;
    Reads& reads = reads_[shape_.point_terms[k].equation];
    const Span row(&coefficients_[k * times_.size()], times_.size());
    if (stencil_of_[k] >= 0) {
      const Stencil& stencil = stencils_[stencil_of_[k]];
      reads.delayed.push_back({state, row.data(), stencil.sources.data(), stencil.weights.data()});
    } else if (states() > count(reads.by_state) || reads.by_state[state] == nullptr) {
      reads.undelayed.push_back({state, row.data()});
      if (states() <= count(reads.by_state)) reads.by_state[state] = row.data();
    } else {
      add_scaled(
          Span(coefficients_).subspan(reads.by_state[state] - coefficients_.data(), row.size()), 1,
          row);
      std::ranges::fill(row, 0.0);
    }
  }
}

bool Sweep::assemble(LinearEquation& equation, const Scheme& scheme, const Mesh& mesh,
                     Grid::LeftEnd left_end, View scales) {
  shape_ = equation.shape();
  memories_ = shape_.memories();
  // A conserved quantity may read the past of x where the equations read only that of x'.
  if (const LinearEquation* gradients = equation.invariants().gradients) {
    std::ranges::transform(memories_, gradients->shape().memories(), memories_.begin(),
                           std::ranges::max);
  }
  spend(25.0 * mesh.pieces() * scheme.points() * states());  // about as long as 25 sweeps
  scheme_ = &scheme;
  assign_stencils();
  do {
    grid_.lay(mesh, shape_.period, std::ranges::max(memories_), left_end);
    check_size(mesh.pieces(), Index{states()} * scheme.points() * scheme.points());
    grid_.node_times(scheme.nodes, times_);
  } while (sample_delays(equation));
  if (!sample_coefficients(equation, scales)) return false;

  integrals_.resize(shape_.integrals.size());
  for (int i = 0; i < count(integrals_); ++i) {
    const Window& window = shape_.integrals[i].window;
    const WindowIntegral::Layout layout{grid_.boundaries(), terms(), terms() + 1 + window.power / 2,
                                        limits_[i]};
    integrals_[i].plan(window, layout, times_, equation.kernel_of(i));
  }
  exact_times_.resize(times_.size());
  with_fixed_size(scheme.points(), [&](auto points) {
    double* __restrict time = exact_times_.data();
    for (int k = grid_.history_pieces(); k < grid_.pieces(); ++k, time += points) {
      for (int j = 0; j < points; ++j)
        time[j] = from_local(scheme.nodes[j], grid_.left(k), grid_.right(k));
    }
  });
  for (Stencil& stencil : stencils_) fill_stencil(stencil);
  factor_blocks();
  list_reads();
  ends_.resize(Index{states()} * lanes);
  undelayed_.resize(states() * padded(scheme.points()));
  right_.resize(undelayed_.size());
  integral_sums_.resize(undelayed_.size());
  slopes_.assign(undelayed_.size(), 0.0);
  integral_values_.resize(integrals_.size() * scheme.points());
  return true;
}

}  // namespace orbitau::core
