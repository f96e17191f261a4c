#include "families/orbits/orbit_problem.hpp"

#include <utility>

#include "analysis/solution.hpp"
#include "families/orbits/orbit_record.hpp"
#include "model/angles.hpp"
#include "orbit/breaks.hpp"
#include "orbit/kinks.hpp"
#include "orbit/orbit_solver.hpp"

namespace orbitau::core {
namespace {

/// Gauss points miss a coefficient that is singular at a kink by far more than they miss the orbit,
/// which would put a fold in the wrong place. So the tangent comes from a mesh that resolves it.
std::optional<Variation> tangent_across_kinks(Collocation& collocation, const PeriodicOrbit& orbit,
                                              const Mesh& resolving,
                                              const ArclengthCondition& arclength,
                                              double accuracy) {
  const PiecewisePolynomial& own = orbit.profile;
  const PeriodicOrbit fine{own.resampled(resolving, own.degree()), orbit.period};
  std::optional<Variation> tangent =
      collocation.tangent(fine, resampled(arclength, fine.profile), {.accuracy = accuracy});
  if (tangent) tangent->profile = tangent->profile.resampled(own.mesh(), own.degree());
  return tangent;
}

/// Whether the halves of the period differ by little, for the size of the oscillation.
bool is_nearly_twice(System& system, const PeriodicOrbit& orbit, View swing) {
  constexpr double little = 0.3;
  double size = 0;
  for (int i = 0; i < count(swing); ++i)
    size = std::max(size, orbit.profile.rough_range(i).width() / swing[i]);
  return size > 0 && repeats_after(orbit.profile, swing, 0.5, little * size) &&
         (!system.forced() || forcing_cycles(system, orbit.period) % 2 == 0);
}

}  // namespace

OrbitProblem::OrbitProblem(OrbitSpace space, Collocation& collocation, const MeshGoal& goal,
                           double accuracy)
    : space_(std::move(space)), collocation_(collocation), goal_(goal), accuracy_(accuracy) {
  for (const int index : space_.parameters()) first_values_.push_back(system().parameter(index));
}

continuation::Correction OrbitProblem::correct(Point& point,
                                               const continuation::Constraint& constraint) {
  // Where the parameter takes less than this share of the tangent, its sign has to be sure.
  constexpr double steep = 0.02;
  constexpr double precise_tangent = 1e-11;
  if (std::string violation = space_.enter(point); !violation.empty()) return {violation};
  PeriodicOrbit orbit = space_.orbit_of(point);
  const ArclengthCondition arclength = space_.arclength_condition(orbit, constraint.normal);
  const bool fixed = constraint.fixed >= 0;
  const double accuracy = fixed ? 0 : constraint.precise ? probe_accuracy : accuracy_;
  const Collocation::Outcome outcome =
      collocation_.correct(orbit, {.accuracy = accuracy,
                                   .most_steps = most_iterations,
                                   .arclength = fixed ? nullptr : &arclength});
  if (!outcome) return {outcome.failure};
  space_.store(orbit, point);
  const bool rough = system().has_hidden_kinks() && !is_constant(orbit);
  for (const bool precise : {constraint.precise || rough, true}) {
    std::optional<Variation> tangent =
        rough     ? tangent_across_kinks(collocation_, orbit,
                                         including_kinks(orbit.profile.mesh(), system(), orbit),
                                         arclength, precise_tangent)
        : precise ? collocation_.tangent(orbit, arclength, {.accuracy = precise_tangent})
                  : collocation_.tangent(orbit, arclength, {.same_jacobian = !fixed});
    if (!tangent) return {"the branch has no direction, as at a bifurcation or in a family"};
    point.tangent = space_.direction_of(orbit, std::move(*tangent));
    if (precise ||
        std::abs(point.tangent.back()) > steep * space_.range(0) * length(point, point.tangent))
      break;
  }
  return {"", outcome.steps};
}

void OrbitProblem::accept(const Point& point) {
  space_.cover(space_.orbit_of(point));
  for (int j = 0; j < parameters(); ++j)
    space_.cover_parameter(j, std::abs(parameter(point.unknowns, j) - first_values_[j]));
}

void OrbitProblem::adopt(PeriodicOrbit orbit, Vector parameters) {
  adopted_ = std::move(orbit);
  adopted_parameters_ = std::move(parameters);
}

void OrbitProblem::adapt(Point& point) {
  // A mesh serves while its worst piece is not too long by more, and its size is about right.
  constexpr double out_of_balance = 1.15;
  constexpr double most_growth = 1.05;
  constexpr double most_shrinkage = 0.8;
  PeriodicOrbit orbit = space_.orbit_of(point);
  bool changed = false;
  if (std::optional<PeriodicOrbit> better = std::exchange(adopted_, std::nullopt)) {
    changed = better->profile.mesh() != orbit.profile.mesh() || system().has_kinks() ||
              better->profile.degree() != orbit.profile.degree();
    if (changed) {
      orbit = std::move(*better);
      system().move_to(adopted_parameters_);
    }
  }
  if (norm(orbit.profile.coefficients()) > 0) {
    const ErrorProfile errors(orbit.profile, Scales(system(), orbit));
    const double growth = static_cast<double>(errors.intervals_for(goal_)) / orbit.profile.pieces();
    if (!(errors.imbalance() < out_of_balance && growth < most_growth && growth > most_shrinkage &&
          orbit.profile.degree() == goal_.degree)) {
      orbit.profile =
          orbit.profile.resampled(errors.mesh_for(goal_, system(), orbit), goal_.degree);
      changed = true;
    }
  }
  // A doubled branch meets the simple one in a pitchfork, which unlike halves of a mesh would tear.
  if (const Mesh& mesh = orbit.profile.mesh(); parameters() == 1 && !system().has_kinks() &&
                                               !mesh.has_like_halves() &&
                                               (goal_.intervals == 0 || mesh.pieces() % 2 == 0) &&
                                               is_nearly_twice(system(), orbit, space_.swing())) {
    orbit.profile = orbit.profile.resampled(mesh.with_like_halves(), orbit.profile.degree());
    changed = true;
  }
  if (changed) space_.replace(point, orbit);
}

Vector OrbitProblem::predict(const Point& from, double step) {
  Vector guess = Problem::predict(from, step);
  space_.predict_dips(from, step, guess);
  return guess;
}

double OrbitProblem::longest_step(const Point& from) const {
  // Through zero amplitude the branch would only return, half a period later.
  constexpr double share_of_amplitude = 0.6;
  constexpr double just_past = 0.02;
  double longest = infinity;
  if (!system().forced()) {
    const auto [size, rate] = space_.amplitude(from);
    if (rate < 0 && !from.bend.empty()) longest = share_of_amplitude * size / -rate;
  }
  if (largest_period_ > 0 && !system().forced()) {
    const PeriodicOrbit orbit = space_.orbit_of(from);
    const double rate = space_.variation_of(orbit, from.tangent).log_period;
    if (largest_period_ > orbit.period && rate > 0)
      longest = std::min(longest, (just_past + std::log(largest_period_ / orbit.period)) / rate);
  }
  return longest;
}

bool OrbitProblem::coincide(const Point& a, const Point& b) {
  constexpr double same_share = 1e-4;
  for (int j = 0; j < parameters(); ++j) {
    if (std::abs(parameter(a.unknowns, j) - parameter(b.unknowns, j)) >
        same_share * space_.range(j))
      return false;
  }
  const PeriodicOrbit other = space_.orbit_of(b);
  return is_same_orbit(system(), space_.orbit_of(a), other);
}

bool is_same_orbit(System& system, const PeriodicOrbit& orbit, const PeriodicOrbit& other) {
  constexpr double same_period = 1e-4;
  constexpr double same_range = 1e-3;
  bool same = std::abs(orbit.period / other.period - 1) < same_period;
  if (!same) return false;
  const Scales scales(system, orbit);
  const std::vector<Range> ranges = summarize(system, orbit).ranges;
  const std::vector<Range> others =
      system.angles().aligned(summarize(system, other).ranges, ranges, other.profile.advance());
  for (int i = 0; i < system.states() && same; ++i) {
    const double advance = orbit.profile.advance(i);
    same = std::abs(ranges[i].min - others[i].min) + std::abs(ranges[i].max - others[i].max) <
               same_range * scales.states()[i] &&
           std::abs(advance - other.profile.advance(i)) < same_range * (1 + std::abs(advance));
  }
  return same;
}

}  // namespace orbitau::core
