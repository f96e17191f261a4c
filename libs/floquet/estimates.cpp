#include "floquet/estimates.hpp"

#include "support/limits.hpp"

namespace orbitau::core {

Vector distances(const Spectrum& spectrum, const Spectrum& other) {
  const std::vector<Multiplier>& others = other.multipliers;
  std::vector<bool> taken(others.size(), false);
  Vector result;
  for (const Multiplier& own : spectrum.multipliers) {
    int nearest = -1;
    double distance = infinity;
    for (int j = 0; j < count(others); ++j) {
      if (taken[j] || others[j].trivial != own.trivial || others[j].known != own.known) continue;
      const double candidate = std::abs(own.value - others[j].value);
      if (candidate < distance) {
        distance = candidate;
        nearest = j;
      }
    }
    if (nearest >= 0) taken[nearest] = true;
    const int rank = count(result);
    if (nearest < 0 && !own.trivial && !others.empty()) {
      distance =
          std::abs(own.value) + std::abs(others.back().value);  // it is beyond the other's list
    } else if (rank < count(others) && !own.trivial && !others[rank].trivial) {
      distance = std::max(distance, std::abs(std::abs(own.value) - std::abs(others[rank].value)));
    }
    result.push_back(distance);
    if (own.value.imag() != 0 && rank > 0 &&
        spectrum.multipliers[rank - 1].value == std::conj(own.value))
      result[rank] = result[rank - 1] = std::max(distance, result[rank - 1]);
  }
  return result;
}

double rounding_floor(double modulus, const Discretization& discretization, bool relative) {
  return 2 * epsilon * std::sqrt(discretization.nodes()) *
         (relative ? modulus : std::max(1.0, modulus));
}

Discretization finer(const Discretization& discretization) {
  const auto& [method, mesh, degree, stiff] = discretization;
  if (method == Method::single) return {Method::piecewise, Mesh::uniform(2), degree};
  return {method, mesh.bisected(), std::min(degree + 1, limits::operator_degree), stiff};
}

Spectrum spectrum_with_errors(SpectrumSolver& solver, LinearEquation& equation,
                              const Discretization& discretization, View scales,
                              const SpectrumOptions& options) {
  SpectrumOptions leading = options;
  leading.count = options.count == Wanted::all ? 12 : options.count + 2;
  solver.assemble(equation, finer(discretization), scales);
  const Spectrum reference = solver.solve(leading);
  solver.assemble(equation, discretization, scales);
  leading.disturbed = true;
  const Spectrum disturbed = solver.solve(leading);
  Spectrum spectrum = solver.solve(options);
  const Vector coarseness = distances(spectrum, reference);
  const Vector rounding = distances(spectrum, disturbed);
  const int estimated =
      options.count == Wanted::all ? count(reference.multipliers) - 2 : count(coarseness);
  for (int k = 0; k < std::min(std::max(estimated, 2), count(coarseness)); ++k) {
    Multiplier& multiplier = spectrum.multipliers[k];
    if (multiplier.essential) continue;
    multiplier.error = 2 * (coarseness[k] + rounding[k]) +
                       rounding_floor(std::abs(multiplier.value), discretization, options.relative);
  }
  return spectrum;
}

// A relative error e of the eigenfunction on a piece changes its multiplier by about |mu| e. Where
// the eigenfunction is small by chance, the envelope |mu|^phase stands for its size.
Vector eigenfunction_tails(MonodromyOperator& monodromy, const Spectrum& spectrum) {
  const Mesh& mesh = monodromy.discretization().mesh;
  const int degree = monodromy.discretization().degree;
  const Sweep& sweep = monodromy.sweep();
  Vector tails(mesh.pieces(), 0.0);
  Vector sizes(mesh.pieces());
  Vector own(mesh.pieces());
  for (int j = 0; j < count(spectrum.multipliers); ++j) {
    const EigenPair& pair = spectrum.eigenvectors[j];
    const double modulus = std::abs(pair.value);
    if (pair.value.imag() < 0 || spectrum.multipliers[j].essential ||
        spectrum.multipliers[j].known || modulus == 0)
      continue;
    std::ranges::fill(sizes, 0.0);
    std::ranges::fill(own, 0.0);
    for (const Vector* part : {&pair.real, &pair.imaginary}) {
      if (part->empty()) continue;
      const double* c = monodromy.scaled_solution(*part).data();
      for (int k = 0; k < mesh.pieces(); ++k) {
        for (int i = 0; i < sweep.states(); ++i, c += sweep.terms()) {
          sizes[k] = std::max(sizes[k], std::abs(c[0]) + std::abs(c[1]));
          own[k] = std::max(own[k], 0.1 * std::abs(c[degree]) + std::abs(c[degree + 1]));
        }
      }
    }
    const double start = std::max(sizes[0], 1 / std::sqrt(monodromy.size()));
    const double rate = std::log(std::min(modulus, 1.0));
    for (int k = 0; k < mesh.pieces(); ++k) {
      // The envelope can only lower the tail.
      if (std::min(modulus, 1.0) * own[k] <= tails[k] * sizes[k]) continue;
      const double envelope = start * std::exp(rate * mesh[k + 1]);
      tails[k] = std::max(
          tails[k], std::min(modulus, 1.0) * std::min(1.0, own[k] / std::max(sizes[k], envelope)));
    }
  }
  return tails;
}

}  // namespace orbitau::core
