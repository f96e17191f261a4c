// Arnoldi's factorization A V = V H + f e^T by Spectra, grown until the wanted Ritz values have
// converged. Spectra's own driver tests each value against its own size, which costs several
// restarts for multipliers near zero, and it cannot be asked for "all outside a circle".
#include <Spectra/GenEigsSolver.h>

#include <utility>

#include "algebra/random.hpp"
#include "floquet/eigenpairs.hpp"
#include "floquet/hessenberg.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

struct Operator {
  using Scalar = double;

  const LinearMap& apply;
  int size;
  mutable bool skips_next = false;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  [[nodiscard]] Eigen::Index cols() const { return size; }
  void perform_op(const double* x, double* y) const {
    if (std::exchange(skips_next, false)) {
      std::copy_n(x, size, y);
    } else {
      apply(View(x, size), Span(y, size));
    }
  }
};

class KrylovSpace : private Spectra::GenEigsSolver<Operator> {
  // The base class has private types of these names.
  using Index = core::Index;
  using Complex = core::Complex;
  using Vector = core::Vector;

 public:
  // Spectra would start from A v, and does not orthogonalize its first residual twice. Where one
  // multiplier dwarfs the rest, that residual is rounding, and the basis is then far from
  // orthogonal. So its first product is skipped, and the space starts from v itself.
  KrylovSpace(Operator& op, int capacity, View start) : GenEigsSolver(op, 1, capacity) {
    Eigen::Map<const Eigen::VectorXd> first(start.data(), op.size);
    op.skips_next = true;
    m_fac.init(first, m_nmatop);
  }

  /// Returns false if the operator gave numbers that are not finite.
  bool grow_to(int dimension) {
    m_fac.factorize_from(m_fac.subspace_dim(), dimension, m_nmatop);
    return std::isfinite(m_fac.f_norm());
  }

  /// Solves the projected problem, and returns the wanted pairs' worst residual over
  /// max(1, |value|).
  double project(const Wanted& wanted) {
    dimension_ = static_cast<int>(m_fac.subspace_dim());
    if (!solve_for_simple_values(wanted)) solve_fully(wanted);
    if (count(values_) == dimension_ && dimension_ < m_n) return infinity;
    double worst = 0;
    for (int k = 0; k < count(values_); ++k) {
      worst = std::max(worst, std::norm(vector(k).back()) / std::max(1.0, std::norm(values_[k])));
    }
    return std::sqrt(worst) * m_fac.f_norm();
  }

  std::vector<EigenPair> ritz_pairs() {
    std::vector<EigenPair> pairs;
    for (int k = 0; k < count(values_); ++k) {
      if (values_[k].imag() < 0) {
        pairs.push_back(pairs.back().conjugate());
        continue;
      }
      EigenPair pair{values_[k], Vector(m_n, 0.0), Vector(values_[k].imag() == 0 ? 0 : m_n, 0.0)};
      for (Index j = 0; j < dimension_; ++j) {
        const View direction(m_fac.matrix_V().col(j).data(), m_n);
        add_scaled(pair.real, vector(k)[j].real(), direction);
        if (values_[k].imag() != 0) add_scaled(pair.imaginary, vector(k)[j].imag(), direction);
      }
      pairs.push_back(std::move(pair));
    }
    return pairs;
  }

 private:
  std::span<Complex> vector(Index k) {
    return std::span(vectors_).subspan(k * dimension_, dimension_);
  }

  /// Returns the wanted values' places among all.
  std::vector<int> select(std::span<const Complex> all, const Wanted& wanted) {
    std::vector<int> order = by_falling_modulus(all);
    values_.clear();
    for (const int k : order) values_.push_back(all[k]);
    values_.resize(wanted.among(values_));
    vectors_.assign(values_.size() * dimension_, 0.0);
    return order;
  }

  /// Fails where two values are too close for inverse iteration to tell their vectors apart.
  bool solve_for_simple_values(const Wanted& wanted) {
    std::vector<Complex> all;
    hessenberg_.assign(m_fac.matrix_H().data(), m_fac.matrix_H().rows(), dimension_);
    if (!hessenberg_.eigenvalues(all)) return false;
    select(all, wanted);
    for (int k = 0; k < count(values_); ++k) {
      const auto is_close = [&](Complex other) {
        return std::norm(other - values_[k]) <= 1e-10 * std::norm(other);
      };
      if (std::ranges::count_if(all, is_close) > 1) return false;
      if (values_[k].imag() >= 0) hessenberg_.eigenvector(values_[k], vector(k));
      if (!std::isfinite(std::norm(vector(k).back()))) return false;
    }
    return true;
  }

  void solve_fully(const Wanted& wanted) {
    if (m_fac.matrix_H().isZero(0)) {  // Spectra divides by the largest entry
      select(std::vector<Complex>(dimension_), wanted);
      for (int k = 0; k < count(values_); ++k) vector(k)[k] = 1;
      return;
    }
    Spectra::UpperHessenbergEigen<double> projected(
        m_fac.matrix_H().topLeftCorner(dimension_, dimension_));
    const Eigen::MatrixXcd all = projected.eigenvectors();
    const std::vector<int> order = select(
        {projected.eigenvalues().data(), projected.eigenvalues().data() + dimension_}, wanted);
    for (int k = 0; k < count(values_); ++k)
      std::copy_n(all.col(order[k]).data(), dimension_, vector(k).begin());
  }

  int dimension_ = 0;
  Hessenberg hessenberg_;
  std::vector<Complex> values_, vectors_;
};

}  // namespace

EigenPairs arnoldi_eigenpairs(const LinearMap& apply, int size, const Wanted& wanted,
                              const ArnoldiOptions& options, int& dimension) {
  constexpr int largest_space = 2 * limits::multiplier_count;
  Operator op{apply, size};
  Vector start(size);
  Noise(options.seed).fill(start);
  const int most = std::min({size, largest_space, static_cast<int>(limits::stored_numbers / size)});
  dimension = std::min(most, dimension > wanted.count ? dimension : wanted.count + 8);
  for (int capacity = std::min(most, dimension + 6 + dimension / 2);;
       capacity = std::min(most, 3 * capacity)) {
    KrylovSpace space(op, capacity, start);
    for (;;) {
      if (!space.grow_to(dimension)) return {{}, false};
      const double residual = space.project(wanted);
      const bool converged = residual <= options.tolerance || dimension == size;
      if (converged || dimension == most) {
        if (residual < 1e-3 * options.tolerance)
          dimension = std::max(dimension - 1, wanted.count + 2);
        std::vector<EigenPair> pairs = space.ritz_pairs();
        const bool orthogonal = std::ranges::all_of(pairs, [](const EigenPair& pair) {
          return std::abs(dot(pair.real, pair.real) + dot(pair.imaginary, pair.imaginary) - 1) <
                 1e-8;
        });
        return {std::move(pairs), converged && orthogonal};
      }
      const bool full = dimension == capacity;
      const int growth =
          residual < 1e2 * options.tolerance ? 1 + dimension / 16 : 2 + dimension / 4;
      dimension = std::min(dimension + growth, full ? most : capacity);
      if (full) break;
    }
  }
}

}  // namespace orbitau::core
