#include "floquet/periodic_schur.hpp"

#include "algebra/dense.hpp"
#include "algebra/random.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

class Square {
 public:
  Square(int size, Vector entries) : size_(size), entries_(std::move(entries)) {}
  explicit Square(int size) : Square(size, Vector(Index{size} * size, 0.0)) {}

  double& operator()(Index i, Index j) { return entries_[j * size_ + i]; }
  double operator()(Index i, Index j) const { return entries_[j * size_ + i]; }
  [[nodiscard]] View entries() const { return entries_; }

  Square operator*(const Square& right) const {
    Square product(size_);
    for (int j = 0; j < size_; ++j) {
      for (int k = 0; k < size_; ++k) {
        if (right(k, j) != 0)
          add_scaled(Span(&product(0, j), size_), right(k, j), entries().subspan(Index{k} * size_));
      }
    }
    return product;
  }

 private:
  int size_;
  Vector entries_;
};

class OrthogonalIteration {
 public:
  OrthogonalIteration(DeflatedOperator& monodromy, int width, std::uint32_t seed)
      : monodromy_(monodromy),
        segments_(monodromy.cut(48 + static_cast<int>(seed))),
        width_(width),
        basis_(Index{monodromy.size()} * width),
        turn_(width),
        triangle_(width) {
    Noise(seed).fill(basis_);
    orthonormalize(basis_, monodromy.size(), width);
  }

  /// Of one period, roughly.
  [[nodiscard]] double cost() const {
    return width_ * (2.0 * segments_ * width_ * (monodromy_.size() + width_ + 30) +
                     5 * monodromy_.sweep().cost().first);
  }

  void advance() {
    spend(cost() / 15);  // a unit is some fifteen operations
    start_ = basis_;
    for (int s = 0; s < segments_; ++s) {
      poll();
      const Index before = monodromy_.size_before(s);
      const int after = monodromy_.size_before(s + 1);
      image_.resize(Index{after} * width_);
      for (Index j = 0; j < width_; ++j) {
        monodromy_.apply_segment(s, View(basis_).subspan(j * before, before),
                                 Span(image_).subspan(j * after, after));
      }
      const Square factor(width_, orthonormalize(image_, after, width_));
      triangle_ = s == 0 ? factor : factor * triangle_;
      std::swap(basis_, image_);
    }
    const Index size = monodromy_.size();
    for (int j = 0; j < width_; ++j) {
      for (int i = 0; i < width_; ++i)
        turn_(i, j) = dot(&start_[i * size], &basis_[j * size], size);
    }
  }

  /// With vectors in the basis at the start of the last period.
  EigenPairs projected_pairs() {
    std::vector<int> ends;
    for (int first = 0; first < width_; first = ends.back()) ends.push_back(block_end(first));
    int first = 0;
    for (const int end : ends) {
      for (int j = first; j < end; ++j) {
        for (int i = end; i < width_; ++i) turn_(i, j) = 0;
        for (int i = 0; i < first; ++i) turn_(i, j) = 0;
      }
      first = end;
    }
    const Square projected = turn_ * triangle_;
    EigenPairs all;
    first = 0;
    for (const int end : ends) {
      Square block(end - first);
      for (int j = first; j < end; ++j) {
        for (int i = first; i < end; ++i) block(i - first, j - first) = projected(i, j);
      }
      const EigenPairs own = dense_eigenpairs(block.entries(), end - first, {.count = Wanted::all});
      all.converged = all.converged && own.converged;
      for (const EigenPair& pair : own.pairs) all.pairs.push_back(extended(pair, projected, first));
      first = end;
    }
    return all;
  }

  void to_full_vector(EigenPair& pair) const {
    const Index size = monodromy_.size();
    for (Vector* part : {&pair.real, &pair.imaginary}) {
      if (part->empty()) continue;
      Vector full(size, 0.0);
      for (Index j = 0; j < std::ssize(*part); ++j)
        add_scaled(full, (*part)[j], View(start_).subspan(j * size));
      *part = std::move(full);
    }
    pair.normalize();
  }

 private:
  /// A block ends where dropping the coupling costs less than the rounding of keeping it.
  [[nodiscard]] int block_end(int first) const {
    for (int end = first + 1; end < width_; ++end) {
      double coupling = 0;
      for (int j = first; j < end; ++j) {
        for (int i = end; i < width_; ++i) coupling = std::max(coupling, std::abs(turn_(i, j)));
      }
      const double spread = std::abs(triangle_(first, first) / triangle_(end, end));
      if (coupling <= std::fmin(1e-4, std::fmax(1e-14, epsilon * spread))) return end;
    }
    return width_;
  }

  /// Back substitution for the rows above a block.
  static EigenPair extended(const EigenPair& pair, const Square& matrix, int first) {
    std::vector<Complex> upper(Index{first} * first);
    std::vector<Complex> head(first);
    for (int i = 0; i < first; ++i) {
      for (Index j = 0; j < first; ++j)
        upper[j * first + i] = matrix(i, j) - (i == j ? pair.value : 0.0);
      for (int j = 0; j < count(pair.real); ++j) {
        head[i] -= matrix(i, first + j) *
                   Complex(pair.real[j], pair.imaginary.empty() ? 0.0 : pair.imaginary[j]);
      }
    }
    if (first > 0) {
      ComplexLu lu;
      lu.factor(upper, first);
      lu.solve(head);
    }
    EigenPair whole = pair;
    for (int i = first - 1; i >= 0; --i) {
      const Complex entry = std::isfinite(std::norm(head[i])) ? head[i] : 0.0;
      whole.real.insert(whole.real.begin(), entry.real());
      if (!pair.imaginary.empty()) whole.imaginary.insert(whole.imaginary.begin(), entry.imag());
    }
    return whole;
  }

  DeflatedOperator& monodromy_;
  int segments_;
  int width_;
  Vector basis_, start_, image_;
  Square turn_, triangle_;
};

double largest_change(const std::vector<EigenPair>& now, const std::vector<EigenPair>& before,
                      double floor) {
  double largest = before.empty() ? infinity : 0.0;
  for (const EigenPair& pair : now) {
    double nearest = infinity;
    for (const EigenPair& other : before)
      nearest = std::min(nearest, std::abs(pair.value - other.value));
    if (nearest > 0) largest = std::max(largest, nearest / std::max(floor, std::abs(pair.value)));
  }
  return largest;
}

}  // namespace

EigenPairs periodic_schur_eigenpairs(DeflatedOperator& monodromy, const Wanted& wanted,
                                     const SchurOptions& options) {
  constexpr int spare_vectors = 6;
  constexpr int most_periods = 60;
  constexpr int patience = 4;
  constexpr int widest = 200;
  const int most = std::min(monodromy.size(), widest);
  double budget = 3e9;  // multiplications: a second or two
  for (int width = std::min(most, wanted.count + spare_vectors);;
       width = std::min(most, 2 * width)) {
    limits::require(3.0 * width * monodromy.size(), limits::stored_numbers,
                    "the size of the periodic QR iteration");
    OrthogonalIteration iteration(monodromy, width, options.seed);
    EigenPairs found;
    double least_change = infinity;
    bool settled = false;
    for (int period = 0, idle = 0; period < most_periods && !settled && budget > 0; ++period) {
      budget -= iteration.cost();
      iteration.advance();
      EigenPairs next = iteration.projected_pairs();
      if (!next.converged) return {{}, false};
      keep_wanted(next.pairs, wanted);
      const double change = largest_change(next.pairs, found.pairs, options.floor);
      found = std::move(next);
      idle = change < 0.9 * least_change ? 0 : idle + 1;
      least_change = std::min(least_change, change);
      settled = change < 1e-14 || (idle >= patience && change < 1e-5);
    }
    found.converged = settled && (count(found.pairs) < width || width == monodromy.size());
    if (!found.converged) {
      if (width < most && budget > 0) continue;
      return {{}, false};
    }
    for (EigenPair& pair : found.pairs) iteration.to_full_vector(pair);
    return found;
  }
}

}  // namespace orbitau::core
