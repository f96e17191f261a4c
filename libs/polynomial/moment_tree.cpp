#include "polynomial/moment_tree.hpp"

#include <array>
#include <utility>

#include "algebra/pack.hpp"
#include "polynomial/chebyshev.hpp"

namespace orbitau::core {
namespace {

constexpr Index proxy_count = MomentTree::proxies;
using ProxyValues = std::array<double, proxy_count>;

struct Proxies {
  ProxyValues points{};
  ProxyValues barycentric{};

  static const Proxies& get() {
    static const Proxies all = [] {
      Proxies made;
      std::ranges::copy(node_set(NodeFamily::chebyshev_zeros, proxy_count).nodes,
                        made.points.begin());
      for (int j = 0; j < proxy_count; ++j) {
        made.barycentric[j] =
            (j % 2 == 0 ? 1 : -1) * std::sqrt(1 - made.points[j] * made.points[j]);
      }
      return made;
    }();
    return all;
  }

  /// All l_j(x).
  void lagrange(double x, double* values) const {
    // Too small to change a difference, but it keeps that from being zero.
    constexpr double apart = 1e-100;
    double total = 0;
    for (int j = 0; j < proxy_count; ++j) values[j] = barycentric[j] / ((x - points[j]) + apart);
    for (int j = 0; j < proxy_count; ++j) total += values[j];
    const double factor = 1 / total;
    for (int j = 0; j < proxy_count; ++j) values[j] *= factor;
  }
};

/// sum = sum_i factors[i] * (row i)
void combine_rows(const double* rows, const double* factors, Index size, double* sum) {
  vectorized([=] {
    for (Index j = 0; j < proxy_count; j += lanes)
      store(sum + j, combine(rows + j, proxy_count, factors, size));
  });
}

}  // namespace

void MomentTree::lay(View boundaries, const KernelTable* table) {
  boundaries_ = boundaries;
  table_ = table;
  top_level_ = 0;
  terms_.clear();
  kernel_values_.clear();
}

int MomentTree::add_term(double time, int first, int last) {
  const double end = boundaries_[first] + table_->reach(time - boundaries_[first]);
  const auto fits = [&](Block block) {
    return block.last() <= last && boundaries_[block.last()] <= end;
  };
  Block block{0, first};
  if (!fits(block)) return 0;
  while (block.index % 2 == 0 && fits({block.level + 1, block.index / 2}))
    block = {block.level + 1, block.index / 2};
  const double near = time - boundaries_[block.last()];
  const double half = (boundaries_[block.last()] - boundaries_[first]) / 2;
  ProxyValues lags = Proxies::get().points;
  for (double& lag : lags) lag = near + half * (1 - lag);
  table_->evaluate(lags, lags);
  kernel_values_.insert(kernel_values_.end(), lags.begin(), lags.end());
  terms_.push_back(block);
  top_level_ = std::max(top_level_, block.level);
  return block.last() - first;
}

void MomentTree::restrict_basis(Block whole, Block part, double* rows) const {
  const double start = boundaries_[whole.first()];
  const double stretch = 2 / (boundaries_[whole.last()] - start);
  const double from = (boundaries_[part.first()] - start) * stretch - 1;
  const double to = (boundaries_[part.last()] - start) * stretch - 1;
  const Proxies& basis = Proxies::get();
  vectorized([&] {
    for (Index i = 0; i < proxies; ++i)
      basis.lagrange(from_local(basis.points[i], from, to), rows + i * proxies);
  });
}

void MomentTree::weigh_pieces(int coefficients, int points,
                              const std::function<void(View, Span)>& c) {
  if (terms_.empty()) return;
  coefficients_ = coefficients;
  const int pieces = count(boundaries_) - 1;
  const QuadratureRule& rule = gauss_legendre(points + proxies / 2);
  const Index size = count(rule.nodes);
  Vector times(pieces * size);
  Vector values(times.size());
  for (Index k = 0; k < pieces; ++k) {
    for (Index q = 0; q < size; ++q)
      times[k * size + q] = from_local(rule.nodes[q], boundaries_[k], boundaries_[k + 1]);
  }
  c(times, values);
  Vector lagrange(size * proxies);
  Vector chebyshev(size * coefficients);
  for (Index q = 0; q < size; ++q) {
    Proxies::get().lagrange(rule.nodes[q], &lagrange[q * proxies]);
    chebyshev_values(rule.nodes[q], coefficients, &chebyshev[q * coefficients]);
  }
  piece_moments_.resize(Index{pieces} * coefficients * proxies);
  Vector factors(size);
  for (Index k = 0; k < pieces; ++k) {
    const double half = (boundaries_[k + 1] - boundaries_[k]) / 2;
    for (Index n = 0; n < coefficients; ++n) {
      for (Index q = 0; q < size; ++q)
        factors[q] =
            half * rule.weights[q] * values[k * size + q] * chebyshev[q * coefficients + n];
      combine_rows(lagrange.data(), factors.data(), size,
                   &piece_moments_[(k * coefficients + n) * proxies]);
    }
  }

  level_starts_.assign(1, 0);
  for (int level = 0; level <= top_level_; ++level)
    level_starts_.push_back(level_starts_.back() + (pieces >> level));
  moments_.resize(level_starts_.back() * proxies);
  rounds_.assign(level_starts_.back(), 0);
  transfers_.resize((level_starts_.back() - pieces) * 2 * proxies * proxies);
  double* rows = transfers_.data();
  for (int level = 1; level <= top_level_; ++level) {
    for (int half = 0; half < 2 * (pieces >> level); ++half, rows += proxy_count * proxies)
      restrict_basis({level, half / 2}, {level - 1, half}, rows);
  }
}

// The moments of two halves lie side by side.
const double* MomentTree::moments(Block block, PieceCoefficients pieces) {
  const Index own = number(block);
  double* result = &moments_[own * proxies];
  if (std::exchange(rounds_[own], round_) == round_) return result;
  if (block.level == 0) {
    combine_rows(&piece_moments_[own * coefficients_ * proxies], pieces.data + own * pieces.stride,
                 coefficients_, result);
    return result;
  }
  const double* halves = moments({block.level - 1, 2 * block.index}, pieces);
  moments({block.level - 1, 2 * block.index + 1}, pieces);
  combine_rows(&transfers_[(own - level_starts_[1]) * 2 * proxies * proxies], halves,
               2 * proxy_count, result);
  return result;
}

double MomentTree::sum(Index first_term, Index last_term, PieceCoefficients pieces) {
  for (Index term = first_term; term < last_term; ++term) {
    if (rounds_[number(terms_[term])] != round_) moments(terms_[term], pieces);
  }
  return vectorized([&] {
    Pack total{};
    for (Index term = first_term; term < last_term; ++term) {
      const double* k = &kernel_values_[term * proxies];
      const double* m = &moments_[number(terms_[term]) * proxies];
      Pack own{};
      for (Index j = 0; j < proxies; j += lanes) own += load(k + j) * load(m + j);
      total += own;
    }
    return (total[0] + total[1]) + (total[2] + total[3]);
  });
}

void MomentTree::for_each_weight(Index term, int first_piece,
                                 const std::function<void(int, const double*)>& visit) const {
  const Block block = terms_[term];
  for (int k = std::max(first_piece, block.first()); k < block.last(); ++k) {
    Vector rows(proxy_count * proxies);
    restrict_basis(block, {0, k}, rows.data());
    ProxyValues kernel{};
    for (Index i = 0; i < proxies; ++i)
      kernel[i] = dot(&rows[i * proxies], &kernel_values_[term * proxies], proxies);
    Vector weights(coefficients_);
    for (Index n = 0; n < coefficients_; ++n)
      weights[n] =
          dot(kernel.data(), &piece_moments_[(k * Index{coefficients_} + n) * proxies], proxies);
    visit(k, weights.data());
  }
}

}  // namespace orbitau::core
