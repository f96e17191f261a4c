#include "eigenvalues/eigenpairs.hpp"

#include <numeric>

#include "algebra/dense.hpp"

namespace orbitau::core {
namespace {

/// Whether a vector lies clearly outside the span of those that share its value.
bool is_new_direction(const EigenPair& candidate, const std::vector<EigenPair>& known) {
  constexpr double same_value = 1e-7;
  Vector columns;
  int parts = 0;
  const auto add = [&](const EigenPair& pair) {
    for (const Vector* part : {&pair.real, &pair.imaginary}) {
      columns.insert(columns.end(), part->begin(), part->end());
      parts += part->empty() ? 0 : 1;
    }
  };
  for (const EigenPair& pair : known) {
    const bool same =
        std::abs(pair.value - candidate.value) <= same_value * std::abs(candidate.value);
    if (same && pair.value.imag() >= 0) add(pair);
  }
  const int known_parts = parts;
  if (known_parts == 0) return false;
  add(candidate);
  const Vector triangle = orthonormalize(columns, count(candidate.real), parts);
  return std::abs(triangle[Index{known_parts} * parts + known_parts]) > 1e-3 * norm(candidate.real);
}

}  // namespace

EigenPair EigenPair::conjugate() const {
  EigenPair other{std::conj(value), real, imaginary};
  scale(other.imaginary, -1);
  return other;
}

double EigenPair::alignment(View other) const {
  const double along = dot(real, other);
  const double across = dot(imaginary, other);
  return std::sqrt((along * along + across * across) / dot(other, other));
}

void EigenPair::normalize() {
  const double length = std::sqrt(dot(real, real) + dot(imaginary, imaginary));
  if (length == 0) return;
  scale(real, 1 / length);
  scale(imaginary, 1 / length);
}

int Wanted::among(std::span<const Complex> values) const {
  const int size = core::count(values);
  int taken = std::min(count, size);
  while (taken > 0 && taken < size && std::norm(values[taken - 1]) > radius * radius) ++taken;
  return taken > 0 && taken < size && values[taken - 1].imag() > 0 ? taken + 1 : taken;
}

// Ties keep their order, so that equal conjugate pairs stay whole.
std::vector<int> by_falling_modulus(std::span<const Complex> values) {
  Vector moduli;
  moduli.reserve(values.size());
  for (const Complex value : values)
    moduli.push_back(value.imag() == 0 ? std::abs(value.real()) : std::abs(value));
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(
      order, [&](int a, int b) { return moduli[a] != moduli[b] ? moduli[a] > moduli[b] : a < b; });
  return order;
}

void keep_wanted(std::vector<EigenPair>& pairs, const Wanted& wanted) {
  std::vector<Complex> values;
  values.reserve(pairs.size());
  for (const EigenPair& pair : pairs) values.push_back(pair.value);
  std::vector<EigenPair> sorted;
  for (const int k : by_falling_modulus(values)) sorted.push_back(std::move(pairs[k]));
  for (int k = 0; k < count(sorted); ++k) values[k] = sorted[k].value;
  sorted.resize(wanted.among(values));
  pairs = std::move(sorted);
}

void add_repeated_values(EigenPairs& found, const LinearMap& apply, int size, const Wanted& wanted,
                         ArnoldiOptions options, int dimension) {
  if (found.pairs.empty()) return;
  // Below this, vectors differ from run to run by rounding alone.
  const double smallest = 1e4 * options.tolerance * std::max(1.0, std::abs(found.pairs[0].value));
  for (bool grew = true; grew && found.converged;) {
    ++options.seed;
    const EigenPairs again = arnoldi_eigenpairs(apply, size, wanted, options, dimension);
    found.converged = again.converged;
    const int before = count(found.pairs);
    const double last_wanted = std::abs(found.pairs.back().value);
    grew = false;
    for (const EigenPair& pair : again.pairs) {
      if (pair.value.imag() < 0 || std::abs(pair.value) < smallest ||
          !is_new_direction(pair, found.pairs))
        continue;
      grew = grew || std::abs(pair.value) > last_wanted * (1 + 1e-6);
      found.pairs.push_back(pair);
      if (pair.value.imag() > 0) found.pairs.push_back(pair.conjugate());
    }
    if (count(found.pairs) > before) keep_wanted(found.pairs, wanted);
  }
}

}  // namespace orbitau::core
