#include "analysis/solution.hpp"

#include "model/conserved.hpp"
#include "model/tail_share.hpp"
#include "orbit/breaks.hpp"
#include "orbit/kinks.hpp"
#include "orbit/scales.hpp"
#include "support/errors.hpp"
#include "support/format.hpp"
#include "support/log.hpp"

namespace orbitau::core {

bool is_constant(const PeriodicOrbit& orbit) {
  const PiecewisePolynomial& profile = orbit.profile;
  for (int k = 0; k < profile.pieces(); ++k) {
    for (int i = 0; i < profile.states(); ++i) {
      const double* polynomial = profile.at(k, i);
      if (polynomial[0] != profile.at(0, i)[0] || norm(View(polynomial + 1, profile.degree())) != 0)
        return false;
    }
  }
  return true;
}

PeriodicOrbit zero_orbit(System& system, int degree) {
  const double period = system.forcing_period();
  return PeriodicOrbit::constant(Vector(system.states(), 0.0), period,
                                 break_mesh(system, period, degree, most_pinned_pieces), degree);
}

std::vector<Eigenfunction> eigenfunctions(System& system, const Solution& solution, int most) {
  const TailShare as_solved(system, solution.tail_share);
  const Scales scales(system, solution.orbit);
  MonodromyOperator monodromy;
  monodromy.assemble(system.linearize(solution.orbit), solution.discretization, scales.states());
  std::vector<Eigenfunction> functions;
  for (const EigenPair& pair : solution.spectrum.eigenvectors) {
    if (count(functions) < most) functions.push_back(eigenfunction(monodromy, pair));
  }
  return functions;
}

void warn_of_missing_multipliers() {
  log::warn(
      "the discretization is too coarse for the equation's frequencies, so multipliers may be "
      "missing");
}

bool has_further_one(const Spectrum& spectrum) {
  /// A double multiplier splits by the square root of the mesh's error.
  constexpr double at_one = 0.01;
  return std::ranges::any_of(spectrum.multipliers, [](const Multiplier& m) {
    return !m.trivial && !m.essential && std::abs(m.value - 1.0) < at_one;
  });
}

std::string note_on_further_one(const Spectrum& spectrum) {
  if (!has_further_one(spectrum)) return "";
  return ". A multiplier besides the trivial ones lies near 1, so the orbit is ill-conditioned";
}

void pass_verdict(System& system, Solution& solution) {
  if (const std::string drift = system.conserved().violation_on(solution.orbit); !drift.empty())
    throw BadInput(drift);
  solution.verdict = judge(solution.spectrum);
  const std::optional<double> time = switching_time(system, solution.orbit);
  if (!time) return;
  for (Multiplier& multiplier : solution.spectrum.multipliers) multiplier.error = not_a_number;
  solution.verdict = {
      Stability::undecided, 0,
      formatted(
          "the right-hand side jumps near t = {:.6g}, where a state crosses a threshold, "
          "and the multipliers do not account for that; smooth the jump, for example with tanh",
          *time)};
}

}  // namespace orbitau::core
