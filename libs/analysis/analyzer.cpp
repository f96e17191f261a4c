#include "analysis/analyzer.hpp"

#include "floquet/estimates.hpp"
#include "floquet/frequency_bound.hpp"
#include "orbit/breaks.hpp"
#include "orbit/kinks.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {

Analyzer::Analyzer(System& system, const Accuracy& accuracy)
    : system_(system), accuracy_(accuracy), policy_(accuracy), collocation_(system, accuracy.path) {
  accuracy.validate();
}

// A residual overrates the error of a well-conditioned eigenvalue, and the estimates measure the
// rest.
SpectrumOptions Analyzer::spectrum_options() const {
  constexpr double finest = 1e-15;
  constexpr double coarsest = 1e-10;
  constexpr double share_of_tolerance = 1e-5;
  /// Tiny multipliers have to stand clear of the residuals of the large ones.
  constexpr double share_if_relative = 1e-9;
  /// At fixed sizes, nothing is solved far beyond the accuracy that the last orbit had.
  constexpr double first_at_fixed_sizes = 1e-13;
  constexpr Range at_fixed_sizes{2e-11, 1e-8};
  /// Operations, about two seconds' worth, for multipliers that have no bearing on stability.
  constexpr double patience = 3e9;
  double tolerance = std::clamp(
      (accuracy_.relative ? share_if_relative : share_of_tolerance) * accuracy_.tolerance, finest,
      coarsest);
  if (accuracy_.fixed()) {
    tolerance = accuracy_.relative ? finest
                : std::isnan(trivial_error_)
                    ? first_at_fixed_sizes
                    : std::clamp(trivial_error_ / 10, at_fixed_sizes.min, at_fixed_sizes.max);
  }
  return {.count = accuracy_.count,
          .tolerance = tolerance,
          .periodic_qr = policy_.wants_periodic_qr(),
          .relative = accuracy_.relative,
          .path = accuracy_.path,
          .patience = accuracy_.relative ? infinity : patience};
}

// Without a discretization, the solver's last operator serves again.
Spectrum Analyzer::spectrum_with(SpectrumSolver& solver, const PeriodicOrbit& orbit,
                                 const Discretization* discretization, SpectrumOptions options) {
  if (discretization != nullptr) {
    const Scales scales(system_, orbit);
    solver.assemble(system_.linearize(orbit), *discretization, scales.states());
  }
  PiecewisePolynomial motion;
  if (!system_.forced()) {
    motion = orbit.profile.derivative();
    options.motion = &motion;
  }
  return solver.solve(options);
}

Spectrum Analyzer::spectrum_on(const PeriodicOrbit& orbit, const Discretization& discretization) {
  SpectrumOptions options = spectrum_options();
  if (options.count == Wanted::all) options.count = Accuracy{}.count;
  return spectrum_with(solver_, orbit, &discretization, options);
}

// A kink of the states lies a little beside the mesh point that was laid on it, and a coefficient
// may jump there. The sliver between them becomes a piece of its own.
Discretization Analyzer::operator_on(const PeriodicOrbit& orbit, const Mesh& mesh, int degree) {
  const bool moves = system_.has_hidden_kinks() && !is_constant(orbit);
  return {Method::piecewise, moves ? including_kinks(mesh, system_, orbit) : mesh, degree, stiff_};
}

void Analyzer::adapt(PeriodicOrbit& orbit, const ArclengthCondition* arclength) {
  if (is_constant(orbit)) {
    Vector state(system_.states());
    for (int i = 0; i < count(state); ++i) state[i] = orbit.profile.at(0, i)[0];
    const Mesh pins = kink_mesh(system_, orbit, goal().degree,
                                accuracy_.fixed() ? goal().intervals : most_pinned_pieces);
    Vector advance = orbit.profile.advance();
    orbit = PeriodicOrbit::constant(state, orbit.period, pins.refined_to(goal().intervals),
                                    goal().degree);
    orbit.profile.set_advance(std::move(advance));
    return;
  }
  const Collocation::Outcome outcome =
      solve_adaptively(collocation_, system_, orbit, goal(), arclength);
  if (outcome) return;
  if (accuracy_.fixed()) {
    give_up("no orbit was found on {} intervals of degree {}: {}; try more intervals",
            goal().intervals, goal().degree, outcome.failure);
  }
  const PiecewisePolynomial& profile = orbit.profile;
  const Discretization finer = operator_on(orbit, profile.mesh().bisected(), profile.degree());
  give_up("the orbit was lost when its mesh was refined: {}{}", outcome.failure,
          note_on_further_one(spectrum_on(orbit, finer)));
}

// A forced model has no trivial multiplier to betray a poor discretization, so it gets the
// operator's error. The orbit's is not in that, so the errors only serve the verdict unless the
// orbit is exact.
Solution Analyzer::at_fixed_sizes(PeriodicOrbit orbit) {
  Solution solution;
  solution.discretization = operator_on(orbit, orbit.profile.mesh(), orbit.profile.degree());
  solution.orbit = std::move(orbit);
  const Mesh& mesh = solution.discretization.mesh;
  const FrequencyBound bound(system_.linearize(solution.orbit), mesh,
                             solution.discretization.degree, system_.forced());
  solution.discretization.stiff = stiff_ = bound.is_stiff(mesh, solution.discretization.degree);
  if (system_.forced()) {
    const Scales scales(system_, solution.orbit);
    solution.spectrum =
        spectrum_with_errors(solver_, system_.linearize(solution.orbit), solution.discretization,
                             scales.states(), spectrum_options());
  } else {
    solution.spectrum =
        spectrum_with(solver_, solution.orbit, &solution.discretization, spectrum_options());
  }
  trivial_error_ = solution.spectrum.trivial_error;
  solution.spectrum.incomplete = bound.objection(mesh, solution.discretization.degree);
  if (!solution.spectrum.incomplete.empty() && !std::exchange(warned_, true))
    warn_of_missing_multipliers();
  pass_verdict(system_, solution);
  if (!is_constant(solution.orbit)) {
    for (Multiplier& multiplier : solution.spectrum.multipliers) multiplier.error = not_a_number;
  }
  return solution;
}

Solution Analyzer::analyze(PeriodicOrbit orbit, const Request& request) {
  if (!(request.solved || request.keeps_mesh) || is_constant(orbit))
    adapt(orbit, request.arclength);
  Solution solution = accuracy_.fixed() ? at_fixed_sizes(std::move(orbit))
                                        : to_tolerance(std::move(orbit), request);
  if (!solution.spectrum.converged && solution.shortfall.empty())
    solution.shortfall = solution.verdict.reason;
  solution.tail_share = system_.tail_share();
  if (solution.parameters.empty()) solution.parameters = system_.parameters();
  return solution;
}

}  // namespace orbitau::core
