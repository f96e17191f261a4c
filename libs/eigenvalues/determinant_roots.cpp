#include "eigenvalues/determinant_roots.hpp"

#include "eigenvalues/aberth.hpp"

namespace orbitau::core {
namespace {

// Hyman's recurrence starts from x_last = 1. Row k gives
//   h(k, k - 1) x_{k-1} = z x_k - sum_j h(k, j) x_j,
// and in row 0 the right side is p(z) over the product of the subdiagonal.
double inverse_subdiagonal(const HessenbergRows& matrix, Index row) {
  return row > 0 ? 1 / matrix[row][row - 1] : 1.0;
}

/// The recurrence on the coefficients of polynomials.
Vector determinant_coefficients(const HessenbergRows& matrix) {
  const Index size = matrix.size;
  // Row k + 1 holds x_k, after a pack of zeros.
  const Index stride = lanes + padded(size + 1);
  Vector x((size + 1) * stride, 0.0);
  x[size * stride + lanes] = 1;
  vectorized([&] {
    for (Index k = size - 1; k >= 0; --k) {
      const double inverse = inverse_subdiagonal(matrix, k);
      for (Index n = 0; n <= size - k; n += lanes) {
        double* result = &x[k * stride + lanes + n];
        const Index reaching = size - k - n;
        const Pack sum =
            reaching > 0 ? combine(result + stride, stride, matrix[k] + k, reaching) : Pack{};
        store(result, (load(result + stride - 1) - sum) * inverse);
      }
    }
  });
  return {x.begin() + lanes, x.begin() + lanes + size + 1};
}

/// The recurrence on values. `x` has a pack for each row, and one of zeros.
ComplexPack determinant_at(const HessenbergRows& matrix, const ComplexPack& z, ComplexList& x) {
  ComplexPack next{1 - Pack{}};
  for (Index k = matrix.size - 1; k >= 0; --k) {
    x.set_pack(k * lanes, next);
    ComplexPack even;
    ComplexPack odd;
    // From the oldest entries on, as the newest are not ready yet.
    for (Index j = k + (matrix.size - 1 - k) / 2 * 2; j >= k; j -= 2) {
      odd = odd.plus(-matrix[k][j + 1], x.pack((j + 1) * lanes));
      even = even.plus(-matrix[k][j], x.pack(j * lanes));
    }
    next = ComplexPack{}.plus(inverse_subdiagonal(matrix, k), next.times(z, odd).plus(1, even));
  }
  return next;
}

/// Guesses that are symmetric about the real axis. Those on and above it come first.
struct Guesses {
  ComplexList z;
  int upper = 0;
  /// For each guess, itself or its mirror image among the upper ones.
  std::vector<int> twins;

  explicit Guesses(const ComplexList& roots, int size) {
    constexpr double nearly_real = 1e-7;
    z.reserve(padded(size));
    twins.reserve(size);
    for (int j = 0; j < size; ++j) {
      const bool is_real = std::abs(roots.im[j]) <= nearly_real * std::abs(roots.re[j]);
      if (!is_real && roots.im[j] < 0) continue;
      z.push_back({roots.re[j], is_real ? 0.0 : roots.im[j]});
      twins.push_back(upper++);
    }
    for (int j = 0; j < upper; ++j) {
      if (z.im[j] == 0) continue;
      z.push_back(std::conj(z[j]));
      twins.push_back(j);
    }
    z.pad();
  }

  /// Calls visit(i, z_j - z_i, 1 if i = j and else 0) for the pack of the j from `first` on. A lane
  /// past the last guess counts as equal to all.
  template <class Visit>
  void for_each_gap(Index first, Visit visit) const {
    const ComplexPack own = z.pack(first);
    const Pack j = static_cast<double>(first) + Pack{0, 1, 2, 3};
    const auto is_past = j >= count(twins);
    for (int i = 0; i < count(twins); ++i)
      visit(i, ComplexPack{own.re - z.re[i], own.im - z.im[i]},
            ((j == i) | is_past) ? 1 - Pack{} : Pack{});
  }
};

/// The W_j of the upper guesses. Returns false if a product leaves the range of numbers.
bool find_corrections(const HessenbergRows& matrix, const Guesses& guesses,
                      ComplexList& corrections) {
  constexpr double largest_square = 1e290;
  double inverse = 1;
  for (Index k = 1; k < matrix.size; ++k) inverse *= inverse_subdiagonal(matrix, k);
  ComplexList x(Index{matrix.size + 1} * lanes);
  for (Index first = 0; first < guesses.upper; first += lanes) {
    ComplexPack product;
    product.re += inverse;
    guesses.for_each_gap(first, [&](int /*other*/, const ComplexPack& gap, const Pack& is_own) {
      product = product.times({is_own + (1 - is_own) * gap.re, (1 - is_own) * gap.im});
    });
    if (!in_all_lanes((product.squared() > 1 / largest_square) &
                      (product.squared() < largest_square)))
      return false;
    corrections.set_pack(first, determinant_at(matrix, guesses.z.pack(first), x).over(product));
  }
  return true;
}

// By Cauchy and Schwarz, s_j^2 <= size * sum |W_i|^2 / |z_j - z_i|^2.
bool are_final(const Guesses& guesses, const ComplexList& corrections) {
  constexpr double largest_sum = 0.1;
  for (Index first = 0; first < guesses.upper; first += lanes) {
    Pack squared{};
    guesses.for_each_gap(first, [&](int other, const ComplexPack& gap, const Pack& is_own) {
      squared +=
          (1 - is_own) * std::norm(corrections[guesses.twins[other]]) / (gap.squared() + is_own);
    });
    squared *= count(guesses.twins);
    if (!in_all_lanes((squared <= largest_sum * largest_sum) &
                      (squared * corrections.pack(first).squared() <= epsilon * epsilon)))
      return false;
  }
  return true;
}

}  // namespace

std::vector<Complex> determinant_roots(const HessenbergRows& matrix) {
  const ComplexList roots = polynomial_roots(determinant_coefficients(matrix));
  if (roots.size() == 0) return {};
  const Guesses guesses(roots, matrix.size);
  ComplexList corrections(padded(guesses.upper));
  if (count(guesses.twins) != matrix.size || !vectorized([&] {
        return find_corrections(matrix, guesses, corrections) && are_final(guesses, corrections);
      }))
    return {};
  std::vector<Complex> values;
  values.reserve(matrix.size);
  for (int j = 0; j < guesses.upper; ++j) {
    const Complex value = guesses.z[j] - corrections[j];
    if (guesses.z.im[j] == 0) {
      values.emplace_back(value.real());
    } else {
      values.insert(values.end(), {value, std::conj(value)});
    }
  }
  return values;
}

}  // namespace orbitau::core
