// Arnoldi's factorization A V = V H + f e^T by Spectra, grown until the wanted Ritz values have
// converged. Spectra's own driver tests each value against its own size, which costs several
// restarts for multipliers near zero, and it cannot be asked for "all outside a circle".
#include <Spectra/GenEigsSolver.h>

#include "floquet/eigenpairs.hpp"
#include "numerics/limits.hpp"
#include "numerics/random.hpp"

namespace orbitau::core {
namespace {

struct Operator {
  using Scalar = double;

  const LinearMap& apply;
  int size;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  [[nodiscard]] Eigen::Index cols() const { return size; }
  void perform_op(const double* x, double* y) const { apply(View(x, size), Span(y, size)); }
};

class KrylovSpace : private Spectra::GenEigsSolver<Operator> {
  // The base class has private types of these names.
  using Index = core::Index;
  using Complex = core::Complex;
  using Vector = core::Vector;

 public:
  KrylovSpace(Operator& op, int capacity, View start) : GenEigsSolver(op, 1, capacity) {
    Eigen::Map<const Eigen::VectorXd> first(start.data(), op.size);
    m_fac.init(first, m_nmatop);
  }

  /// Returns false if the operator gave numbers that are not finite.
  bool grow_to(int dimension) {
    m_fac.factorize_from(m_fac.subspace_dim(), dimension, m_nmatop);
    return std::isfinite(m_fac.f_norm());
  }

  /// Solves the projected problem, and returns the wanted pairs' worst residual over max(1,
  /// |value|).
  double project(const Wanted& wanted) {
    const Index dimension = m_fac.subspace_dim();
    Spectra::UpperHessenbergEigen<double> projected(
        m_fac.matrix_H().topLeftCorner(dimension, dimension));
    vectors_ = projected.eigenvectors();
    const std::span<const Complex> values(projected.eigenvalues().data(), dimension);
    order_ = by_falling_modulus(values);
    values_.clear();
    for (const int k : order_) values_.push_back(values[k]);
    values_.resize(wanted.among(values_));
    if (std::ssize(values_) == dimension && dimension < m_n) return infinity;
    double worst = 0;
    for (int k = 0; k < count(values_); ++k) {
      worst = std::max(worst, std::norm(vectors_(dimension - 1, order_[k])) /
                                  std::max(1.0, std::norm(values_[k])));
    }
    return std::sqrt(worst) * m_fac.f_norm();
  }

  [[nodiscard]] std::vector<EigenPair> ritz_pairs() const {
    std::vector<EigenPair> pairs;
    for (int k = 0; k < count(values_); ++k) {
      if (values_[k].imag() < 0) {
        pairs.push_back(pairs.back().conjugate());
        continue;
      }
      EigenPair pair{values_[k], Vector(m_n, 0.0), Vector(values_[k].imag() == 0 ? 0 : m_n, 0.0)};
      for (Index j = 0; j < vectors_.rows(); ++j) {
        const View direction(m_fac.matrix_V().col(j).data(), m_n);
        add_scaled(pair.real, vectors_(j, order_[k]).real(), direction);
        add_scaled(pair.imaginary, vectors_(j, order_[k]).imag(), direction);
      }
      pairs.push_back(std::move(pair));
    }
    return pairs;
  }

 private:
  Eigen::MatrixXcd vectors_;
  std::vector<int> order_;
  std::vector<Complex> values_;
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
  for (int capacity = std::min(most, 2 * dimension);; capacity = std::min(most, 3 * capacity)) {
    KrylovSpace space(op, capacity, start);
    for (;;) {
      if (!space.grow_to(dimension)) return {{}, false};
      const double residual = space.project(wanted);
      const bool converged = residual <= options.tolerance || dimension == size;
      if (converged || dimension == most) {
        if (residual < 1e-3 * options.tolerance)
          dimension = std::max(dimension - 1, wanted.count + 2);
        return {space.ritz_pairs(), converged};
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
