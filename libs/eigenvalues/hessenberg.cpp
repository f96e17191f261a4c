#include "eigenvalues/hessenberg.hpp"

#include "algebra/pack.hpp"
#include "support/cancellation.hpp"
#include "support/work.hpp"

namespace orbitau::core {
namespace {

/// Of the matrix (a b; c d), with the larger real root free of cancellation.
void append_roots(double a, double b, double c, double d, std::vector<Complex>& values) {
  const double half_gap = (a - d) / 2;
  const double discriminant = half_gap * half_gap + b * c;
  const double root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) {
    values.insert(values.end(), {{d + half_gap, root}, {d + half_gap, -root}});
    return;
  }
  const double larger = half_gap + std::copysign(root, half_gap);
  values.insert(values.end(), {d + larger, larger == 0 ? d : d - b * c / larger});
}

Complex reciprocal(Complex z) { return std::conj(z) * (1 / std::norm(z)); }

}  // namespace

void Hessenberg::assign(View columns, int size) {
  size_ = size;
  stride_ = padded(size) + lanes;
  largest_ = std::max(std::numeric_limits<double>::min(),
                      largest_magnitude(columns.first(packed_size(size) - 1)));
  matrix_.assign((size + 1) * stride_, 0.0);
  const double unit = 1 / largest_;
  for (Index j = 0; j < size; ++j) {
    const double* column = &columns[packed_size(j)];
    for (Index i = 0; i < std::min<Index>(size, j + 2); ++i)
      matrix_[i * stride_ + j] = unit * column[i];
  }
}

int Hessenberg::block_start(int last) {
  for (int row = last; row > 0; --row) {
    const double beside = std::abs(at(row - 1, row - 1)) + std::abs(at(row, row));
    if (std::abs(at(row, row - 1)) > epsilon * std::max(beside, epsilon)) continue;
    at(row, row - 1) = 0;
    return row;
  }
  return 0;
}

// Chases the bulge of (H - s1)(H - s2) down the block, by reflections I - u w^T with u = (1, u1,
// u2).
void Hessenberg::francis_step(int first, int last, double trace, double determinant) {
  const double corner = at(first, first);
  double x = corner * (corner - trace) + determinant + at(first, first + 1) * at(first + 1, first);
  double y = at(first + 1, first) * (corner + at(first + 1, first + 1) - trace);
  double z = at(first + 1, first) * at(first + 2, first + 1);
  for (int k = first; k < last; ++k) {
    const int third = std::min(k + 2, last);  // the last reflection has two rows, and z = 0
    if (k > first) {
      x = at(k, k - 1);
      y = at(k + 1, k - 1);
      z = k + 2 <= last ? at(third, k - 1) : 0.0;
    }
    const double length = std::copysign(std::sqrt(x * x + y * y + z * z), x);
    if (length == 0) continue;
    const double u1 = y / (x + length);
    const double u2 = z / (x + length);
    const Pack w = Pack{x + length, y, z, 0} / length;
    if (k > first) {
      at(k, k - 1) = -length;
      at(k + 1, k - 1) = at(third, k - 1) = 0;
    }
    // A pack may reach past the block's last column, on which no eigenvalue depends.
    const Index stride = stride_;
    for (double *top = &at(k, k), *end = &at(k, last); top <= end; top += lanes) {
      const Pack rows[] = {load(top), load(top + stride), load(top + 2 * stride)};
      const Pack along = rows[0] + u1 * rows[1] + u2 * rows[2];
      for (Index i = 0; i < 3; ++i) store(top + i * stride, rows[i] - w[i] * along);
    }
    for (double *row = &at(first, k), *end = &at(std::min(last, k + 3), k); row <= end;
         row += stride)
      store(row, load(row) - (row[0] + u1 * row[1] + u2 * row[2]) * w);
  }
}

bool Hessenberg::eigenvalues(std::vector<Complex>& values) {
  /// Two or three steps usually split off a value, so this many mean that the iteration has failed.
  constexpr int most_steps = 60;
  /// A smaller matrix is done before an interrupt could be noticed.
  constexpr int quick_size = 50;
  spend(0.08 * std::pow(size_, 3));
  values.clear();
  work_ = matrix_;
  for (int last = size_ - 1, steps = 0; last >= 0;) {
    const int first = block_start(last);
    if (first + 2 > last) {
      if (first == last) values.emplace_back(at(last, last));
      if (first < last)
        append_roots(at(first, first), at(first, last), at(last, first), at(last, last), values);
      last = first - 1;
      if (last > quick_size) poll();
      steps = 0;
      continue;
    }
    if (++steps > most_steps) return false;
    double trace = at(last - 1, last - 1) + at(last, last);
    double determinant =
        at(last - 1, last - 1) * at(last, last) - at(last - 1, last) * at(last, last - 1);
    if (steps % 10 == 0) {  // other shifts, to break a cycle
      const double shift =
          at(last, last) + std::abs(at(last, last - 1)) + std::abs(at(last - 1, last - 2));
      trace = 1.5 * shift;
      determinant = shift * shift;
    }
    vectorized([&] { francis_step(first, last, trace, determinant); });
  }
  for (Complex& value : values) value *= largest_;
  return true;
}

// Hyman's recurrence: each row but the first gives one more entry, from the last one up.
bool Hessenberg::substitute(Complex value, std::span<Complex> vector) {
  constexpr double rounding_residual = 64 * epsilon;
  constexpr double large = 1e100;
  real_.assign(stride_, 0.0);
  imaginary_.assign(stride_, 0.0);
  real_[size_ - 1] = 1;
  const double value_re = value.real() / largest_;
  const double value_im = value.imag() / largest_;
  double squared = 1;
  double residual = 0;
  for (Index k = size_ - 1; k >= 0; --k) {
    const double* row = &matrix_[k * stride_];
    Pack sum_re{};
    Pack sum_im{};
    for (Index j = k + 1; j < size_; j += lanes) {
      sum_re += load(row + j) * load(&real_[j]);
      sum_im += load(row + j) * load(&imaginary_[j]);
    }
    const Pack sums = lane_sums(sum_re, sum_im, Pack{}, Pack{});
    const double re = sums[0] + (row[k] - value_re) * real_[k] + value_im * imaginary_[k];
    const double im = sums[1] + (row[k] - value_re) * imaginary_[k] - value_im * real_[k];
    residual = re * re + im * im;
    if (k == 0) break;
    real_[k - 1] = -re / row[k - 1];
    imaginary_[k - 1] = -im / row[k - 1];
    squared += real_[k - 1] * real_[k - 1] + imaginary_[k - 1] * imaginary_[k - 1];
    if (!(squared > large)) continue;
    for (Vector* part : {&real_, &imaginary_}) scale(*part, 1 / std::sqrt(squared));
    squared = 1;
  }
  const double unit = 1 / std::sqrt(squared);
  for (Index k = 0; k < size_; ++k) vector[k] = {unit * real_[k], unit * imaginary_[k]};
  return residual <= rounding_residual * rounding_residual * squared;
}

// Elimination with row swaps leaves a triangle U that is singular but for rounding, and U^-1 (1,
// ..., 1) is then the vector (Wilkinson's start).
void Hessenberg::eigenvector(Complex value, std::span<Complex> vector) {
  if (vectorized([&] { return substitute(value, vector); })) return;
  const Index size = size_;
  real_ = matrix_;
  imaginary_.assign(matrix_.size(), 0.0);
  for (Index k = 0; k < size; ++k) {
    real_[k * stride_ + k] -= value.real() / largest_;
    imaginary_[k * stride_ + k] = -value.imag() / largest_;
  }
  const auto entry = [&](Index row, Index column) {
    return Complex(real_[row * stride_ + column], imaginary_[row * stride_ + column]);
  };
  const double least_pivot = epsilon * std::max(std::sqrt(std::norm(value)) / largest_, epsilon);
  const auto pivot = [&](Index k) {
    return std::norm(entry(k, k)) < least_pivot * least_pivot ? least_pivot : entry(k, k);
  };
  for (Index k = 0; k + 1 < size; ++k) {
    double* __restrict re = &real_[k * stride_];
    double* __restrict im = &imaginary_[k * stride_];
    if (std::norm(entry(k + 1, k)) > std::norm(entry(k, k))) {
      std::swap_ranges(re + k, re + size, re + stride_ + k);
      std::swap_ranges(im + k, im + size, im + stride_ + k);
    }
    const Complex factor = entry(k + 1, k) * reciprocal(pivot(k));
    for (Index j = k + 1; j < size; ++j) {
      re[stride_ + j] -= factor.real() * re[j] - factor.imag() * im[j];
      im[stride_ + j] -= factor.real() * im[j] + factor.imag() * re[j];
    }
  }
  double squared = 0;
  for (Index k = size - 1; k >= 0; --k) {
    double sum_re = least_pivot;
    double sum_im = 0;
    for (Index j = k + 1; j < size; ++j) {
      sum_re -= real_[k * stride_ + j] * vector[j].real() -
                imaginary_[k * stride_ + j] * vector[j].imag();
      sum_im -= real_[k * stride_ + j] * vector[j].imag() +
                imaginary_[k * stride_ + j] * vector[j].real();
    }
    vector[k] = Complex(sum_re, sum_im) * reciprocal(pivot(k));
    squared += std::norm(vector[k]);
  }
  for (Complex& part : vector) part *= 1 / std::sqrt(squared);
}

}  // namespace orbitau::core
