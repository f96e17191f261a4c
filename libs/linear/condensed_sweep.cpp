#include "linear/condensed_sweep.hpp"

#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

/// Pieces that do not read each other take their delayed terms together, up to this many.
constexpr int most_in_batch = 32;

constexpr Index row_of_sums(Index points) { return most_in_batch * points + lanes; }

/// The packs of a filled state's column.
template <class Points>
constexpr int known_column = packs_for(known<Points> + 2);

}  // namespace

template <class Points, class Count>
class CondensedSweep::Kernel {
 public:
  Kernel(CondensedSweep& own, double* solution, Points points, Count states)
      : own_(own),
        solution_(solution),
        points_(points),
        states_(states),
        ends_(own.ends_.data()),
        next_ends_(own.next_ends_.data()) {}

  void run(int first, int last) {
    const int history = sweep_.grid().history_pieces();
    const int* newest = own_.newest_sources_.data();
    each_state([&](Index i) {
      const bool carries = sweep_.kind(static_cast<int>(i)) == StateKind::differential;
      ends_.set(i, (carries ? right_end(polynomial(first - 1, i), points_ + 1) : 0.0) - Pack{});
    });
    for (int piece = first; piece < last;) {
      const Index start = polynomial(piece, 0) - solution_;
      int end = piece + 1;
      while (end < std::min(last, piece + most_in_batch) && newest[end - history] < start) ++end;
      if (newest[piece - history] == start) write_constants(piece, true);
      sum_delayed(Index{piece - history} * points_, Index{end - piece} * points_);
      const double* map = &own_.maps_[(piece - history) * own_.map_size_];
      for (const double* sums = sums_; piece < end; ++piece, sums += points_)
        map = apply(map, sums, piece);
    }
    write_constants(last - 1, false);
  }

 private:
  template <class Body>
  void each_state(Body body) const {
    repeat<known<Count>>(states_, body);
  }
  [[nodiscard]] Index width() const { return points_ + 1; }
  [[nodiscard]] double* polynomial(Index piece, Index state) const {
    return solution_ + (piece * states_ + state) * width();
  }

  void write_constants(int piece, bool filled) {
    each_state([&](Index i) {
      if ((fills_[i] != 0) == filled)
        sweep_.write_start(polynomial(piece, i), ends_.get(i)[0], nullptr);
    });
  }

  // The last pack may reach into nodes that come later. Nobody reads those lanes.
  void sum_delayed(Index first_node, Index nodes) {
    const Index stride = padded(width());
    double* sums = sums_;
    for (const int equation : own_.driven_) {
      bool adds = false;
      for (const Sweep::Read read : sweep_.reads_[equation].delayed) {
        const double* of_state = solution_ + read.state * width();
        for (Index j = 0; j < nodes; j += lanes) {
          const auto product = [&](Index lane) {
            const Index node = first_node + j + lane;
            return lane_products(read.weights + node * stride, of_state + read.sources[node],
                                 stride);
          };
          const Pack terms = load(read.coefficients + first_node + j) *
                             lane_sums(product(0), product(1), product(2), product(3));
          store(sums + j, adds ? load(sums + j) + terms : terms);
        }
        adds = true;
      }
      sums += row_of_sums(points_);
    }
  }

  /// Multiplies by one state's columns, and moves `map` past them. The ends come last, as only they
  /// wait for the piece before.
  template <int Size>
  Packs<Size> product(const double*& map, const double* sums) const {
    Packs<Size> result(nullptr);
    repeat<Size>(Size, [&](Index p) { result.set(p, -Pack{}); });
    const auto add = [&](auto input) {
      repeat<Size>(Size,
                   [&](Index p) { result.set(p, result.get(p) + input * load(map + p * lanes)); });
      map += Size * lanes;
    };
    for (Index row = 0; row < driven_; ++row)
      repeat<known<Points>>(points_, [&](Index j) { add(sums[row * row_of_sums(points_) + j]); });
    each_state([&](Index i) { add(ends_.get(i)); });
    return result;
  }

  const double* apply(const double* map, const double* sums, int piece) {
    each_state([&](Index i) {
      if (fills_[i] == 0) return next_ends_.set(i, ends_.get(i) + product<1>(map, sums).get(0));
      const auto column = product<known_column<Points>>(map, sums);
      repeat<packs_for(known<Points> + 1)>(
          0, [&](Index p) { store(polynomial(piece, i) + p * lanes, column.get(p)); });
      next_ends_.set(i, ends_.get(i) + column[width()]);
    });
    std::swap(ends_, next_ends_);
    return map;
  }

  CondensedSweep& own_;
  const Sweep& sweep_ = *own_.sweep_;
  const int* fills_ = own_.fills_.data();
  Index driven_ = count(own_.driven_);
  double* sums_ = own_.delayed_sums_.data();
  double* solution_;
  Points points_;
  Count states_;
  /// Each state's value at the end of the last piece, in all lanes.
  Packs<known<Count>> ends_, next_ends_;
};

// A column of the block's inverse holds the slopes that a unit at one node causes.
template <class Points, class Count>
void CondensedSweep::multiply_out(Points points, Count states) {
  constexpr int packs = known_column<Points>;
  constexpr Index height = Index{packs} * lanes;
  const Sweep& sweep = *sweep_;
  const Index stride = padded(Index{states} * points);
  const auto each_state = [&](auto body) { repeat<known<Count>>(states, body); };
  const auto each_pack = [&](auto body) {
    repeat<packs_for(known<Count> * known<Points>)>(stride / lanes, body);
  };
  const double* weights = sweep.scheme_->weights.data();
  const View boundaries = sweep.grid().boundaries().subspan(sweep.grid().history_pieces());
  const double* inverse = sweep.blocks_.inverses();
  double* __restrict column = maps_.data();
  alignas(Pack) double from_ends[widest_small_matrix * widest_small_matrix / least_fixed_size];
  for (Index k = 0; k + 1 < std::ssize(boundaries); ++k, inverse += stride * states * points) {
    each_state([&](Index j) {
      each_pack([&](Index p) { store(from_ends + j * stride + p * lanes, Pack{}); });
    });
    each_state([&](Index equation) {
      for (const Sweep::Read& read : sweep.reads_[equation].undelayed) {
        each_pack([&](Index p) {
          double* slopes = from_ends + read.state * stride + p * lanes;
          store(slopes, load(slopes) + combine(inverse + equation * points * stride + p * lanes,
                                               stride, read.coefficients + k * points, points));
        });
      }
    });
    each_state([&](Index i) {
      const auto each_input = [&](auto body) {
        for (const int equation : driven_) {
          for (Index j = 0; j < points; ++j)
            body(inverse + (equation * points + j) * stride + i * points);
        }
        for (Index j = 0; j < states; ++j) body(from_ends + j * stride + i * points);
      };
      const bool integrates = sweep.kind(static_cast<int>(i)) == StateKind::differential;
      const double gain = integrates ? boundaries[k + 1] - boundaries[k] : 1.0;
      if (fills_[i] == 0) {
        return each_input([&](const double* slopes) {
          store(column, (integrates ? gain : 0.0) * combine(weights, lanes, slopes, points));
          column += lanes;
        });
      }
      const double* __restrict response = &responses_[integrates ? 0 : points * height];
      each_input([&](const double* slopes) {
        Pack sums[packs];
        repeat<packs>(packs, [&](Index p) { sums[p] = slopes[0] * load(response + p * lanes); });
        repeat<known<Points> - 1>(points - 1, [&](Index l) {
          repeat<packs>(packs, [&](Index p) {
            sums[p] += slopes[l + 1] * load(response + (l + 1) * height + p * lanes);
          });
        });
        repeat<packs>(packs, [&](Index p) { store(column + p * lanes, gain * sums[p]); });
        column += height;
      });
      column[(i - states) * height] += 1;
    });
  }
}

template <class Run>
void CondensedSweep::with_sizes(Run run) const {
  const auto run_for = [&](auto states) {
    with_fixed_size(sweep_->scheme_->points(), [=](auto points) {
      if constexpr (known < decltype(points) >> 0) run(points, states);
    });
  };
  if (sweep_->states() == 1) return run_for(Fixed<1>{});
  if (sweep_->states() == 2) return run_for(Fixed<2>{});
  run_for(sweep_->states());
}

void CondensedSweep::find_newest_sources() {
  const int points = sweep_->scheme_->points();
  newest_sources_.assign(sweep_->grid().period_pieces(), 0);
  for (const Sweep::Stencil& stencil : sweep_->stencils_) {
    const int* source = stencil.sources.data();
    for (int& newest : newest_sources_) {
      source += points;
      newest = std::max(
          newest, stencil.varying < 0 ? source[-1] : *std::max_element(source - points, source));
    }
  }
}

void CondensedSweep::condense(Sweep& sweep, States filled) {
  sweep_ = &sweep;
  const Scheme& scheme = *sweep.scheme_;
  is_condensed_ =
      sweep.integrals_.empty() && sweep.blocks_.inverts() && has_fixed_size(scheme.points());
  if (!is_condensed_) return;
  const Index height = padded(scheme.terms() + 1);
  driven_.clear();
  fills_.clear();
  Index rows = 0;
  for (int i = 0; i < sweep.states(); ++i) {
    if (!sweep.reads_[i].delayed.empty()) driven_.push_back(i);
    fills_.push_back(filled == States::all || sweep.memory(i) > 0 ? 1 : 0);
    rows += fills_[i] != 0 ? height : lanes;
  }
  map_size_ = rows * (count(driven_) * scheme.points() + sweep.states());
  /// These come on top of what the sweep may store.
  constexpr double most_numbers = limits::stored_numbers / 10;
  // Without delays there are few sweeps. With many, the matrix may have more products than it
  // saves.
  const Index responses = Index{sweep.states()} * scheme.points() * (scheme.stride() + lanes);
  is_condensed_ = !driven_.empty() && map_size_ <= sweep.blocks_.numbers() + responses &&
                  static_cast<double>(map_size_) * sweep.grid().period_pieces() <= most_numbers;
  if (!is_condensed_) return;
  make_room(maps_, map_size_ * sweep.grid().period_pieces());
  responses_.assign(2 * height * scheme.points(), 0.0);
  for (Index j = 0; j < scheme.points(); ++j) {
    std::copy_n(&scheme.integrated_lagrange[j * scheme.stride()], scheme.terms(),
                &responses_[j * height]);
    responses_[j * height + scheme.terms()] = scheme.weights[j * lanes];
    std::copy_n(&scheme.lagrange[j * scheme.stride()], scheme.terms(),
                &responses_[(scheme.points() + j) * height]);
  }
  delayed_sums_.resize(count(driven_) * row_of_sums(scheme.points()));
  ends_.resize(Index{sweep.states()} * lanes);
  next_ends_.resize(ends_.size());
  find_newest_sources();
  with_sizes([this](auto points, auto states) { multiply_out(points, states); });
}

void CondensedSweep::run(Span solution, int first, int last) {
  if (!is_condensed_) return sweep_->run(solution, first, last);
  poll();
  spend(static_cast<double>(sweep_->offset(last - first)));
  with_sizes([=, this](auto points, auto states) {
    Kernel(*this, solution.data(), points, states).run(first, last);
  });
}

std::pair<double, double> CondensedSweep::cost() const {
  if (!is_condensed_) return sweep_->cost();
  const double nodes = count(sweep_->times_);
  double reads = 0;
  for (const int equation : driven_) reads += count(sweep_->reads_[equation].delayed);
  const auto maps = static_cast<double>(map_size_ * sweep_->grid().period_pieces());
  const double stencil = static_cast<double>(sweep_->scheme_->stride()) + 0.5;
  return {2 * (maps + nodes * reads * (sweep_->terms() + 1)),
          sizeof(double) * (maps + static_cast<double>(sweep_->solution_size()) +
                            nodes * (reads + count(sweep_->stencils_) * stencil))};
}

}  // namespace orbitau::core
