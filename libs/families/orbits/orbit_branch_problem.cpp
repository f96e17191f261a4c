#include "families/orbits/orbit_branch_problem.hpp"

#include "families/orbits/endings.hpp"
#include "orbit/orbit_solver.hpp"

namespace orbitau::core {
namespace {

using continuation::Test;
using continuation::Zero;

/// Far below the tolerance, so that Newton's error does not count in the estimates.
double newton_accuracy(const Accuracy& accuracy) {
  return accuracy.fixed() ? 1e-10 : std::min(1e-9, 1e-3 * accuracy.tolerance);
}

}  // namespace

OrbitBranchProblem::OrbitBranchProblem(OrbitSpace space, Analyzer& analyzer, ParameterRange axis)
    : OrbitProblem(std::move(space), analyzer.collocation(), analyzer.goal(),
                   newton_accuracy(analyzer.accuracy())),
      analyzer_(analyzer),
      tracker_(system(), analyzer),
      axis_(std::move(axis)) {}

void OrbitBranchProblem::set_tests(Point& point, Evaluation evaluation) {
  // A mesh's error makes the parameter wiggle along a branch by about this much.
  constexpr double wiggle = 1e-8;
  constexpr double tangent_error = 1e-3;
  const Multipliers& multipliers = evaluation.multipliers;
  const Test at_one = multipliers.determinant(1);
  const double slope = steepness(point);
  // Towards a Hopf point the equations turn singular, and Newton's error swamps the tangent.
  const double noise =
      system().forced() ? 0 : probe_accuracy / std::pow(space().amplitude(point).size, 3);
  Test turn{slope, wiggle + tangent_error * std::abs(slope) + noise, Zero::crossing};
  const Test crossing = continuation::branch_point_test(at_one, turn);
  // Where the parameter stands still, as in a canard, only the multiplier shows the fold.
  if (turn.sign() == 0 && at_one.sign() * orientation_ != 0) {
    const double unit = wiggle / (1 + std::abs(at_one.value));
    turn = {orientation_ * unit * at_one.value, unit * at_one.error, Zero::crossing};
  }
  Test flip = multipliers.determinant(-1);
  flip.zero = Zero::crossing;
  point.tests = {turn, crossing, flip};
  point.growth = multipliers.growth();
  point.details = std::make_shared<const Evaluation>(std::move(evaluation));
}

void OrbitBranchProblem::evaluate(Point& point) {
  set_tests(point, tracker_.probe(space().orbit_of(point), OrbitSpace::refinements(point)));
}

// The times to which the delays carry the kinks have moved during the step.
void OrbitBranchProblem::lay_mesh_on_kinks(PeriodicOrbit& orbit,
                                           const ArclengthCondition* arclength) {
  const ErrorProfile errors(orbit.profile, Scales(system(), orbit));
  PeriodicOrbit laid{
      orbit.profile.resampled(errors.mesh_for(goal(), system(), orbit), goal().degree),
      orbit.period};
  std::optional<ArclengthCondition> moved;
  if (arclength != nullptr) moved = resampled(*arclength, laid.profile);
  if (collocation().correct(
          laid, {.most_steps = most_iterations, .arclength = moved ? &*moved : nullptr}))
    orbit = std::move(laid);
}

void OrbitBranchProblem::assess(Point& point) {
  // Below this slope, the orbit at a fixed parameter is far more sensitive than the branch is.
  constexpr double near_fold = 0.02;
  // With kinks, each mesh has its fold at a visibly different value, and none beyond it.
  constexpr double near_rough_fold = 0.5;
  PeriodicOrbit orbit = space().orbit_of(point);
  const bool fixed_sizes = analyzer_.accuracy().fixed();
  const bool on_level = axis_.is_level(point.unknowns.back());
  const bool steep =
      std::abs(steepness(point)) < (system().has_hidden_kinks() ? near_rough_fold : near_fold);
  const Mesh mesh = orbit.profile.mesh();
  std::optional<ArclengthCondition> arclength;
  if (steep && !on_level)
    arclength = space().arclength_condition(orbit, weighted(point, point.tangent));
  if (system().has_kinks() && !is_constant(orbit))
    lay_mesh_on_kinks(orbit, arclength ? &*arclength : nullptr);
  // A point that was asked for deserves a mesh that is adapted to itself, not to the one before.
  Evaluation evaluation =
      tracker_.assess(orbit, mesh,
                      {.solved = !(on_level && fixed_sizes && !steep),
                       .arclength = arclength && !fixed_sizes ? &*arclength : nullptr});
  set_tests(point, std::move(evaluation));
}

void OrbitBranchProblem::assess_by(Point& point, Solution solution) {
  const Mesh mesh = space().orbit_of(point).profile.mesh();
  set_tests(point, tracker_.learn(std::move(solution), mesh));
}

void OrbitBranchProblem::mark_as_origin(Point& point) const {
  if (point.tangent.back() == 0) point.tests[fold] = {0, 0, Zero::crossing};
  point.tests[branch_point] = {0, 0, Zero::branching};
  const int critical = evaluation_of(point).multipliers.nearest(1);
  if (critical < 0) return;
  Test& rate = point.growth[critical];
  rate.error += std::abs(rate.value);
}

void OrbitBranchProblem::accept(const Point& point) {
  OrbitProblem::accept(point);
  const Solution& solution = evaluation_of(point).solution;
  adopt(solution.orbit, solution.parameters);
  if (const int sign = point.tests[branch_point].sign(); sign != 0) orientation_ = sign;
}

std::string OrbitBranchProblem::objection(const Point& from, const Point& to) {
  constexpr double shortest_jump = 0.02;
  const bool has_jumped =
      length(to, continuation::difference(to.unknowns, from.unknowns)) > shortest_jump &&
      is_taken_twice(system(), evaluation_of(to).solution.orbit, analyzer_.accuracy());
  return has_jumped ? "the doubled branch has jumped onto the simple one" : "";
}

// A multiplier that turns by a radian at a time cannot pass +1 or -1 unseen.
double OrbitBranchProblem::spectral_change(const Point& a, const Point& b) const {
  const Multipliers& before = evaluation_of(a).multipliers;
  const Multipliers& after = evaluation_of(b).multipliers;
  return std::max(before.turn_to(after), after.turn_to(before));
}

}  // namespace orbitau::core
