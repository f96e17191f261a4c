#include "analysis/diagnosis.hpp"

#include <numeric>

#include "equilibrium/equilibrium.hpp"
#include "support/errors.hpp"

namespace orbitau::core {
namespace {

constexpr std::string_view other_starts =
    "try other parameters or another history, or --from-hopf for an unstable orbit";

struct NearbyEquilibrium {
  Vector coordinates;
  Stability stability = Stability::undecided;
  /// The real part of the rightmost root.
  double rate = 0;
};

/// The one that Newton's method finds from the middle of the last window.
std::optional<NearbyEquilibrium> equilibrium_amid(System& system, const RecentMotion& motion) {
  if (system.forced()) return std::nullopt;
  Vector middle = motion.state;
  for (int i = 0; i < count(middle); ++i) {
    const Range range = motion.ranges.back()[i];
    if (!system.is_angle(i)) middle[i] = std::midpoint(range.min, range.max);
  }
  try {
    SteadyEquations equations(system);
    if (!equations.solve_from(coordinates_of(system, {middle, motion.speeds}))) return std::nullopt;
    equations.account_for_state_error();
    const Roots roots = rightmost_roots(equations.matrix(), 1);
    if (roots.found.empty()) return NearbyEquilibrium{equations.state()};
    return NearbyEquilibrium{equations.state(), roots.verdict().stability,
                             roots.found[0].value.real()};
  } catch (const NoResult&) {
    return std::nullopt;
  } catch (const BadInput&) {
    return std::nullopt;  // the search for roots is past a limit
  }
}

/// The last state, in the digits that a simulation can vouch for.
Vector rounded_rest(const System& system, const RecentMotion& motion) {
  /// The size of a state at rest is a thousandth of its whole range, so this leaves four digits.
  constexpr double share_of_size = 0.1;
  Vector state = motion.state;
  for (int i = 0; i < count(state) && motion.moved; ++i) {
    const double unit = std::pow(10, std::ceil(std::log10(share_of_size * motion.sizes[i])));
    if (unit > 0) state[i] = std::round(state[i] / unit) * unit + 0.0;  // and no negative zero
  }
  return coordinates_of(system, {state, motion.speeds});
}

Diagnosis diagnose_rest(System& system, const RecentMotion& motion) {
  const bool rotates = largest_magnitude(motion.speeds) > 0;
  if (!motion.moved && !rotates) {
    return {formatted(
        "the history is an equilibrium ({}), so the solution stays there; give another, as with "
        "--history {}=0.1, or use --from-hopf",
        describe_motion(system, rounded_rest(system, motion)), system.model().states[0].name)};
  }
  const std::optional<NearbyEquilibrium> found = equilibrium_amid(system, motion);
  const std::string place =
      describe_motion(system, found ? found->coordinates : rounded_rest(system, motion));
  if (found && found->stability == Stability::unstable) {
    return {.message = formatted(
                "the solution stays near an unstable {} ({}) up to t = {:.4g}, although some "
                "disturbances grow there at the rate {:.3g}; try a history that is less special, "
                "with no state at zero and no two alike",
                rotates ? "steady rotation" : "equilibrium", place, motion.time, found->rate),
            .escape_time = -std::log(epsilon) / found->rate};
  }
  if (rotates) {
    return {formatted(
        "the solution settles on a steady rotation ({}), which 'orbitau equilibrium' treats as an "
        "equilibrium; {}",
        place, other_starts)};
  }
  return {formatted("the solution settles on an equilibrium ({}) by t = {:.4g}; {}", place,
                    motion.time, other_starts)};
}

/// For each window the widest range of a state, as a share of its size. With a center, the ranges
/// reach to that.
Vector swings_of(const System& system, const RecentMotion& motion, View center) {
  Vector swings;
  for (const std::vector<Range>& ranges : motion.ranges) {
    double& swing = swings.emplace_back(0.0);
    for (int i = 0; i < count(ranges); ++i) {
      Range range = ranges[i];
      if (!center.empty() && !system.is_angle(i))
        range = {std::min(range.min, center[i]), std::max(range.max, center[i])};
      if (motion.sizes[i] > 0) swing = std::max(swing, range.width() / motion.sizes[i]);
    }
  }
  return swings;
}

/// Whether the distance from it falls as the rightmost root says.
bool is_approached(const System& system, const RecentMotion& motion,
                   const NearbyEquilibrium& found) {
  /// Of the root's rate. The nonlinear terms may still slow the decay.
  constexpr double least_share = 0.5;
  const Vector distances = swings_of(system, motion, found.coordinates);
  const double rate = std::log(distances.back() / distances[distances.size() - 2]) / motion.window;
  return found.stability == Stability::stable && rate < least_share * found.rate;
}

}  // namespace

Diagnosis diagnose(System& system, const RecentMotion& motion) {
  if (motion.at_rest) return diagnose_rest(system, motion);
  const Vector swings = swings_of(system, motion, {});
  const bool shrinks = std::ranges::adjacent_find(swings, std::less_equal{}) == swings.end();
  const bool grows = std::ranges::adjacent_find(swings, std::greater_equal{}) == swings.end();
  if (!shrinks && !grows) {
    return {formatted(
        "the solution never repeats up to t = {:.4g} ({} steps): it may be chaotic, quasi-periodic "
        "or drifting; --from-hopf or --from can reach an unstable orbit",
        motion.time, motion.steps)};
  }
  const std::optional<NearbyEquilibrium> found =
      shrinks ? equilibrium_amid(system, motion) : std::nullopt;
  if (found && is_approached(system, motion, *found)) {
    return {
        .message = formatted(
            "the solution is still approaching a stable equilibrium ({}) at t = {:.4g}, where "
            "disturbances decay at the rate {:.3g}; {}",
            describe_motion(system, found->coordinates), motion.time, -found->rate, other_starts),
        .decays = true};
  }
  return {formatted(
      "the solution has not settled by t = {:.4g} ({} steps): its swing is still {} steadily; try "
      "a history that is further on its way, or --from-hopf",
      motion.time, motion.steps, shrinks ? "shrinking" : "growing")};
}

}  // namespace orbitau::core
