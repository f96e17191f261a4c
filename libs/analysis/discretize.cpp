#include "analysis/discretize.hpp"

#include "floquet/estimates.hpp"
#include "floquet/frequency_bound.hpp"
#include "orbit/breaks.hpp"
#include "orbit/scales.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

Discretization discretization_for(System& system, const PeriodicOrbit& orbit,
                                  const OperatorChoice& choice) {
  using MeshKind = OperatorChoice::MeshKind;
  limits::require(choice.pieces, limits::intervals, "the number of pieces");
  limits::require(choice.degree, limits::operator_degree, "the operator's degree");
  const Mesh& own = orbit.profile.mesh();
  if (choice.method == Method::single) {
    return {Method::single, Mesh(),
            choice.degree > 0 ? choice.degree : own.pieces() * orbit.profile.degree()};
  }
  const int degree = choice.degree > 0 ? choice.degree : orbit.profile.degree();
  if (choice.mesh == MeshKind::uniform) {
    return {Method::piecewise, Mesh::uniform(choice.pieces > 0 ? choice.pieces : own.pieces()),
            degree};
  }
  const Mesh base = is_constant(orbit)
                        ? break_mesh(system, orbit.period, degree, most_pinned_pieces)
                        : own.including(break_mesh(system, orbit.period, 0, 0).points());
  if (choice.mesh == MeshKind::orbit) return {Method::piecewise, base, degree};
  if (choice.pieces > 0 && choice.pieces < base.pieces() && !is_constant(orbit)) {
    refuse("a refinement cannot have {} pieces: the orbit's mesh has {} already", choice.pieces,
           base.pieces());
  }
  if (choice.pieces == 0) return {Method::piecewise, base.refined_to(4 * base.pieces()), degree};
  const Mesh pins = choice.pieces < base.pieces()
                        ? break_mesh(system, orbit.period, degree, choice.pieces)
                        : base;
  return {Method::piecewise, pins.refined_to(choice.pieces), degree};
}

}  // namespace

Solution discretize(System& system, PeriodicOrbit orbit, const OperatorChoice& choice) {
  if (!system.forced() && is_constant(orbit))
    refuse("the given orbit is constant: an equilibrium, not an orbit");
  Solution solution;
  solution.parameters = system.parameters();
  solution.discretization = discretization_for(system, orbit, choice);
  solution.orbit = std::move(orbit);
  const Scales scales(system, solution.orbit);
  Linearization& equation = system.linearize(solution.orbit);
  const PiecewisePolynomial motion = solution.orbit.profile.derivative();
  const SpectrumOptions options{.count = choice.count,
                                .path = choice.path,
                                .motion = system.forced() ? nullptr : &motion,
                                .deflate = false};
  SpectrumSolver solver;
  if (system.forced()) {  // no trivial multiplier would show a poor discretization
    solution.spectrum =
        spectrum_with_errors(solver, equation, solution.discretization, scales.states(), options);
  } else {
    solver.assemble(equation, solution.discretization, scales.states());
    solution.spectrum = solver.solve(options);
  }
  const auto& [method, mesh, degree, stiff] = solution.discretization;
  solution.spectrum.incomplete =
      FrequencyBound(equation, mesh, degree, system.forced()).objection(mesh, degree);
  if (!solution.spectrum.incomplete.empty()) warn_of_missing_multipliers();
  pass_verdict(system, solution);
  if (!solution.spectrum.converged) solution.shortfall = solution.verdict.reason;
  return solution;
}

}  // namespace orbitau::core
