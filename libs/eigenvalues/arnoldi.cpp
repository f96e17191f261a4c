#include "eigenvalues/arnoldi.hpp"

#include "algebra/projection.hpp"
#include "support/limits.hpp"
#include "support/work.hpp"

namespace orbitau::core {

// Gram-Schmidt, repeated while a pass takes more than half of the length (Daniel, Gragg, Kaufman
// and Stewart's test).
double Basis::orthogonalize(Span vector, Span overlaps) const {
  constexpr int most_passes = 3;
  pass_.resize(columns_);
  spend(0.1 * static_cast<double>(size_) * columns_);
  for (int pass = 0; pass < most_passes; ++pass) {
    const double length = project_out({entries_.data(), padded(size_)}, vector, pass_);
    add_scaled(overlaps.first(std::min(overlaps.size(), pass_.size())), 1, pass_);
    if (!(3 * length * length < dot(pass_, pass_))) return length;
  }
  return 0;
}

void Basis::append(View vector, double length) {
  entries_.resize(++columns_ * padded(size_));
  store(&entries_[entries_.size() - lanes], Pack{});
  scale(vector, 1 / length, Span(entries_).last(padded(size_)));
}

EigenPair Basis::expanded(const EigenPair& pair) const {
  EigenPair full{pair.value, Vector(size_, 0.0), Vector(pair.imaginary.empty() ? 0 : size_, 0.0)};
  add_combination({entries_.data(), padded(size_)}, pair.real, full.real);
  add_combination({entries_.data(), padded(size_)}, pair.imaginary, full.imaginary);
  return full;
}

Arnoldi::Arnoldi(const LinearMap& apply, View start, std::uint32_t seed)
    : apply_(apply),
      noise_(seed + 100),
      basis_(std::ssize(start)),
      size_(std::ssize(start)),
      remainder_(padded(size_), 0.0),
      remainder_length_(norm(start)) {
  std::ranges::copy(start, remainder_.begin());
}

bool Arnoldi::grow_to(int dimension) {
  if (basis_.columns() == 0) basis_.reserve(dimension + dimension / 2);
  columns_.resize(Hessenberg::packed_size(std::max(dimension, basis_.columns())), 0.0);
  const Span remainder = Span(remainder_).first(size_);
  for (int j = basis_.columns(); j < dimension; ++j) {
    // The space is invariant, and goes on from any other direction.
    while (remainder_length_ == 0) {
      noise_.fill(remainder);
      remainder_length_ = basis_.orthogonalize(remainder_, {});
    }
    basis_.append(remainder_, remainder_length_);
    apply_(basis_.column(j), remainder);
    const Span column = Span(columns_).subspan(Hessenberg::packed_size(j), j + 2);
    column.back() = remainder_length_ = basis_.orthogonalize(remainder_, column);
    if (!std::isfinite(remainder_length_)) return false;
  }
  return true;
}

void Arnoldi::decompose_fully() {
  const Index size = dimension();
  Vector projection(size * size, 0.0);
  for (Index j = 0; j < size; ++j)
    std::copy_n(&columns_[Hessenberg::packed_size(j)], std::min(j + 2, size),
                &projection[j * size]);
  coordinates_ = dense_eigenpairs(projection, dimension(), {.count = Wanted::all}).pairs;
  coordinates_.resize(dimension(), {not_a_number, Vector(dimension(), not_a_number), {}});
  values_.resize(dimension());
  for (int k = 0; k < dimension(); ++k) values_[k] = coordinates_[k].value;
}

const std::vector<Complex>& Arnoldi::project() {
  hessenberg_.assign(columns_, dimension());
  std::vector<Complex> unsorted;
  if (!hessenberg_.eigenvalues(unsorted)) {
    decompose_fully();
    return values_;
  }
  values_.clear();
  for (const int k : by_falling_modulus(unsorted)) values_.push_back(unsorted[k]);
  coordinates_.assign(dimension(), {});
  return values_;
}

const EigenPair& Arnoldi::coordinates(int rank) {
  /// Inverse iteration cannot tell apart the vectors of values whose squared distance is this
  /// share.
  constexpr double too_close = 1e-10;
  if (!coordinates_[rank].real.empty()) return coordinates_[rank];
  const Complex value = values_[rank];
  if (value.imag() < 0) return coordinates_[rank] = coordinates(rank - 1).conjugate();
  std::vector<Complex> vector(dimension());
  hessenberg_.eigenvector(value, vector);
  const auto is_close = [value](Complex other) {
    return std::norm(other - value) <= too_close * std::norm(other);
  };
  if (std::ranges::count_if(values_, is_close) > 1 || !std::isfinite(std::norm(vector.back()))) {
    decompose_fully();
    return coordinates_[rank];
  }
  EigenPair& pair = coordinates_[rank] = {value, Vector(dimension()),
                                          Vector(value.imag() == 0 ? 0 : dimension())};
  for (int j = 0; j < dimension(); ++j) pair.real[j] = vector[j].real();
  for (int j = 0; j < count(pair.imaginary); ++j) pair.imaginary[j] = vector[j].imag();
  return pair;
}

double Arnoldi::residual(int rank) {
  if (dimension() == size_) return 0;
  const EigenPair& pair = coordinates(rank);
  const double last = std::sqrt(
      std::norm(Complex(pair.real.back(), pair.imaginary.empty() ? 0.0 : pair.imaginary.back())));
  return std::isnan(last) ? infinity : last * remainder_length_;
}

EigenPairs arnoldi_eigenpairs(const LinearMap& apply, int size, const Wanted& wanted,
                              const ArnoldiOptions& options, int& dimension) {
  constexpr int first_spare = 8;
  Vector start(size);
  Noise(options.seed).fill(start);
  Arnoldi arnoldi(apply, start, options.seed);
  const int most =
      std::min({size, options.most_dimension, static_cast<int>(limits::stored_numbers / size)});
  for (dimension =
           std::min(most, dimension > wanted.count ? dimension : wanted.count + first_spare);
       ;) {
    if (!arnoldi.grow_to(dimension)) return {{}, false};
    const std::vector<Complex>& values = arnoldi.project();
    double excess = wanted.among(values) == dimension && dimension < size ? infinity : 0.0;
    // From the last, which is the slowest: far from the tolerance, it settles the matter.
    for (int k = wanted.among(values) - 1; k >= 0 && excess < 1e2; --k) {
      if (dimension == most && std::abs(values[k]) < options.noise_radius) continue;
      const double residual = arnoldi.residual(k);
      excess = std::max(
          excess, residual / options.tolerance / std::max(1.0, std::sqrt(std::norm(values[k]))));
    }
    if (excess <= 1 || dimension == most) {
      if (excess < 1e-3) dimension = std::max(dimension - 1, wanted.count + 2);
      EigenPairs found{{}, excess <= 1};
      for (int k = 0; k < wanted.among(values); ++k) {
        found.pairs.push_back(values[k].imag() < 0 ? found.pairs.back().conjugate()
                                                   : arnoldi.ritz_pair(k));
      }
      return found;
    }
    dimension = std::min(most, dimension + (excess < 1e2 ? 1 + dimension / 16 : 2 + dimension / 4));
  }
}

}  // namespace orbitau::core
