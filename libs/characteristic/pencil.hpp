// A sparse complex matrix A with its derivative A', and their LU factors. Gaussian elimination
// carries the derivative along, which gives (log det A)' = trace(A^-1 A') exactly and without the
// inverse, at a cost that follows the entries of the factors. The rows of a large matrix are
// taken in the order of minimum degree, so that the order of the equations does not matter.
// A pivot stays within its row's strong component: a delayed term that leads nowhere back may be
// huge far to the left, and would drown the entries that make the determinant.
#pragma once

#include <cstdint>

#include "algebra/vectors.hpp"

namespace orbitau::core {

using ComplexVector = std::vector<Complex>;

/// Between |z| and 1.42 |z|, and much cheaper.
inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

inline Complex reciprocal(Complex z) {
  const double unit = 1 / magnitude(z);
  return std::conj(z * unit) * (unit / std::norm(z * unit));
}

/// Entries of about these sizes, without a pattern that a model's symmetry could share, and then
/// zeros up to the length.
ComplexVector generic_vector(View sizes, int length);

class Pencil {
 public:
  struct Entry {
    int row = 0;
    int column = 0;
    Complex value{};
    Complex slope{};
    /// How far the value may be off.
    double error = 0;
  };

  /// By ascending rows. Repeated entries add up.
  std::vector<Entry> entries;

  /// `scales` holds the typical size of each unknown, which the choice of pivots respects. A pivot
  /// that vanishes is replaced by a tiny one, so that the solutions point along the null vectors.
  void factor(View scales);

  [[nodiscard]] bool is_singular() const { return singular_; }
  [[nodiscard]] Complex log_determinant() const;
  [[nodiscard]] Complex log_determinant_slope() const { return trace_; }

  /// A^-1 right, and A^-T right without conjugation.
  [[nodiscard]] ComplexVector solve(ComplexVector right) const;
  [[nodiscard]] ComplexVector solve_transposed(ComplexVector right) const;

  /// left^T A right, left^T A' right, and a bound on the error of the first.
  struct Form {
    Complex value;
    Complex slope;
    double error = 0;
  };
  [[nodiscard]] Form between(const ComplexVector& left, const ComplexVector& right) const;

 private:
  struct Element {
    int index = 0;
    Complex value{};
    Complex slope{};
  };
  struct Row {
    /// The pivot's column, its reciprocal, and its slope over its value.
    Element pivot;
    /// This row's multipliers and its part of U end here.
    int lower_end = 0;
    int upper_end = 0;
    /// Its number among the entries.
    int number = 0;
  };

  /// The sums of a row's scaled entries: of all, and of those within its component.
  struct RowSize {
    double whole = 0;
    double own = 0;
  };

  void order_rows(int size);
  void add_to_work(int column, Complex value, Complex slope);
  /// Returns the largest scaled entry that it has met in the component.
  double eliminate(int component, View scales);
  void choose_pivot(int row, View scales, RowSize size, bool prefers_diagonal);
  /// False if the preference lets the entries grow.
  bool factor_rows(View scales, bool prefers_diagonal);
  /// For a scalar equation, whose roots take thousands of these. False if it is singular.
  bool factor_number();
  [[nodiscard]] std::span<const Element> lower(int row) const;
  [[nodiscard]] std::span<const Element> upper(int row) const;

  /// Where each row's entries start. The order of the rows is empty if it is their own. It and the
  /// components are kept while the hash of the nonzero entries' places stays.
  std::vector<int> starts_, order_, components_;
  std::uint64_t pattern_ = 0;

  std::vector<Row> rows_;
  std::vector<Element> lower_, upper_;
  /// The row that has its pivot in each column, or -1.
  std::vector<int> owners_;
  Complex trace_;
  bool singular_ = false;
  bool odd_ = false;

  // The row in hand: an element's index is 1 where it is in use. The earlier rows that it needs
  // form a heap.
  std::vector<Element> work_;
  std::vector<int> needed_, free_columns_;
};

}  // namespace orbitau::core
