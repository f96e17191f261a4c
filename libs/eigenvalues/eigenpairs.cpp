#include "eigenvalues/eigenpairs.hpp"

#include <numeric>

#include "eigenvalues/arnoldi.hpp"

namespace orbitau::core {
namespace {

constexpr double same_value = 1e-7;

/// Those of a candidate's real and imaginary parts that lie clearly outside the span of the known
/// vectors with its value.
std::vector<Vector> new_directions(const EigenPair& candidate,
                                   const std::vector<EigenPair>& known) {
  constexpr double clear_angle = 1e-3;
  Basis basis(std::ssize(candidate.real));
  const auto widens = [&basis](Vector part) {
    if (part.empty()) return false;
    const double whole = norm(part);
    const double left = basis.orthogonalize(part, {});
    if (left > clear_angle * whole) basis.append(part, left);
    return left > clear_angle * whole;
  };
  for (const EigenPair& pair : known) {
    if (std::abs(pair.value - candidate.value) > same_value * std::abs(candidate.value) ||
        pair.value.imag() < 0)
      continue;
    widens(pair.real);
    widens(pair.imaginary);
  }
  std::vector<Vector> directions;
  for (const Vector* part : {&candidate.real, &candidate.imaginary}) {
    if (basis.columns() > 0 && widens(*part)) directions.push_back(*part);
  }
  return directions;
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
      if (pair.value.imag() < 0 || std::abs(pair.value) < smallest) continue;
      std::vector<Vector> directions = new_directions(pair, found.pairs);
      // Rounding may make a pair of a double real value, of which one copy is known.
      const bool is_real = pair.value.imag() <= same_value * std::abs(pair.value);
      if (directions.empty() || (count(directions) == 1 && !is_real)) continue;
      grew = grew || std::abs(pair.value) > last_wanted * (1 + 1e-6);
      if (count(directions) == 2) {
        found.pairs.insert(found.pairs.end(), {pair, pair.conjugate()});
      } else {
        found.pairs.push_back({pair.value.real(), std::move(directions[0]), {}});
        found.pairs.back().normalize();
      }
    }
    if (count(found.pairs) > before) keep_wanted(found.pairs, wanted);
  }
}

}  // namespace orbitau::core
