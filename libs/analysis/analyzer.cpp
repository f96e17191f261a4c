#include "analysis/analyzer.hpp"

#include "floquet/estimates.hpp"
#include "orbit/breaks.hpp"
#include "orbit/kinks.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

int degree_for(const Accuracy& accuracy) {
  constexpr int for_fixed_sizes = 6;
  if (accuracy.degree > 0) return accuracy.degree;
  if (accuracy.fixed()) return for_fixed_sizes;
  return std::clamp(static_cast<int>(std::lround(3.5 - 0.55 * std::log10(accuracy.tolerance))), 5,
                    9);
}

}  // namespace

void Accuracy::validate() const {
  if (!(tolerance > 0 && tolerance < 1))
    refuse("the tolerance has to lie between 0 and 1, not at {}", tolerance);
  if (intervals < 0 || degree < 0 || count < 1) refuse("sizes and counts have to be positive");
  limits::require(intervals, limits::intervals, "the number of intervals");
  limits::require(degree, limits::orbit_degree, "the orbit's degree");
  if (count != Wanted::all)
    limits::require(count, limits::multiplier_count, "the count of multipliers");
  if (count == Wanted::all && relative)
    refuse("relative accuracy needs a count of multipliers, not all of them");
}

Analyzer::Analyzer(System& system, const Accuracy& accuracy)
    : system_(system),
      accuracy_(accuracy),
      collocation_(system, accuracy.path),
      goal_{.degree = degree_for(accuracy),
            .intervals = accuracy.intervals,
            .local_error = std::clamp(0.05 * accuracy.tolerance, 1e-15, 1e-5)},
      tail_goal_(std::clamp(0.5 * accuracy.tolerance, 1e-14, 1e-4)),
      eigenvalue_tolerance_(accuracy.relative ? 1e-15 : 1e-13) {
  accuracy.validate();
}

SpectrumOptions Analyzer::spectrum_options() const {
  return {.count = accuracy_.count,
          .tolerance = accuracy_.fixed()
                           ? eigenvalue_tolerance_
                           : std::clamp((accuracy_.relative ? 1e-9 : 1e-5) * accuracy_.tolerance,
                                        1e-15, 1e-10),
          .periodic_qr = periodic_qr_,
          .relative = accuracy_.relative,
          .path = accuracy_.path};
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
  return {Method::piecewise, moves ? mesh.including(kink_phases(system_, orbit)) : mesh, degree};
}

void Analyzer::double_the_mesh() {
  goal_.intervals *= 2;
  operator_pieces_ = {};
}

void Analyzer::adapt(PeriodicOrbit& orbit, const Freedom* freedom) {
  if (is_constant(orbit)) {
    Vector state(system_.states());
    for (int i = 0; i < count(state); ++i) state[i] = orbit.profile.at(0, i)[0];
    const Mesh pins = kink_mesh(system_, orbit, goal_.degree,
                                accuracy_.fixed() ? goal_.intervals : most_pinned_pieces);
    orbit = PeriodicOrbit::constant(state, orbit.period, pins.refined_to(goal_.intervals),
                                    goal_.degree);
    return;
  }
  const Collocation::Outcome outcome =
      solve_adaptively(collocation_, system_, orbit, goal_, freedom);
  if (outcome) return;
  if (accuracy_.fixed()) {
    give_up("no orbit was found on {} intervals of degree {}: {}; try more intervals",
            goal_.intervals, goal_.degree, outcome.failure);
  }
  give_up(
      "the orbit was lost when its mesh was refined: {}. If the model conserves a quantity, its "
      "orbits are not isolated: use that quantity to eliminate a state, or its equation",
      outcome.failure);
}

// A forced model has no trivial multiplier to betray a poor discretization, so it gets the
// operator's error. The orbit's is not in that, so the errors only serve the verdict unless the
// orbit is exact.
Solution Analyzer::at_fixed_sizes(PeriodicOrbit orbit) {
  Solution solution;
  solution.discretization = operator_on(orbit, orbit.profile.mesh(), orbit.profile.degree());
  solution.orbit = std::move(orbit);
  if (system_.forced()) {
    const Scales scales(system_, solution.orbit);
    solution.spectrum =
        spectrum_with_errors(solver_, system_.linearize(solution.orbit), solution.discretization,
                             scales.states(), spectrum_options());
  } else {
    solution.spectrum =
        spectrum_with(solver_, solution.orbit, &solution.discretization, spectrum_options());
  }
  if (!system_.forced() && !accuracy_.relative)
    eigenvalue_tolerance_ = std::clamp(0.1 * solution.spectrum.trivial_error, 2e-11, 1e-8);
  pass_verdict(system_, solution);
  if (!is_constant(solution.orbit)) {
    for (Multiplier& multiplier : solution.spectrum.multipliers) multiplier.error = not_a_number;
  }
  return solution;
}

Solution Analyzer::analyze(PeriodicOrbit orbit, const Request& request) {
  if (!request.solved || is_constant(orbit)) adapt(orbit, request.freedom);
  Solution solution = accuracy_.fixed() ? at_fixed_sizes(std::move(orbit))
                                        : to_tolerance(std::move(orbit), request);
  if (!solution.spectrum.converged && solution.shortfall.empty())
    solution.shortfall = solution.verdict.reason;
  if (solution.parameters.empty()) solution.parameters = system_.parameters();
  return solution;
}

}  // namespace orbitau::core
