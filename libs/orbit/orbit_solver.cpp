#include "orbit/orbit_solver.hpp"

#include "model/angles.hpp"
#include "orbit/breaks.hpp"

namespace orbitau::core {
namespace {

Vector share_of_advance(const PiecewisePolynomial& profile, int parts) {
  Vector advance = profile.advance();
  for (double& gain : advance) gain /= parts;
  return advance;
}

Collocation::Outcome correct_patiently(Collocation& collocation, PeriodicOrbit& orbit) {
  constexpr double accuracy = 1e-9;
  Collocation::Outcome outcome =
      collocation.correct(orbit, {.accuracy = accuracy, .most_steps = 24});
  if (outcome || outcome.collapsed) return outcome;
  Collocation::Outcome damped =
      collocation.correct(orbit, {.accuracy = accuracy, .most_steps = 40, .line_search = true});
  if (damped || damped.collapsed) outcome.failure = std::move(damped.failure);
  return outcome;
}

// Near a period doubling, an orbit that is taken twice is almost singular, and a mesh's error pulls
// its halves far apart. Just past it they truly differ a little. Finer solutions tell which it is.
// A state that has died out since the guess is measured as it was there, since it is now noise.
void reduce_to_least_period(Collocation& collocation, System& system, PeriodicOrbit& orbit,
                            View of_guess) {
  constexpr double died_out = 1e-6;
  constexpr double identical = 1e-6;
  struct Stage {
    double looks_repeated;
    MeshGoal goal;
  };
  for (const Stage& stage :
       {Stage{0.15, {.degree = 7, .local_error = 1e-9, .most_intervals = 4000}},
        Stage{3e-3, {.degree = 9, .local_error = 1e-14, .most_intervals = 4000}}}) {
    const Scales own(system, orbit);
    Vector scales(own.states().begin(), own.states().end());
    for (int i = 0; i < count(scales); ++i) {
      if (orbit.profile.rough_range(i).magnitude() < died_out * of_guess[i])
        scales[i] = of_guess[i];
    }
    if (repetitions(system, orbit, scales, stage.looks_repeated) == 1) return;
    const bool refined =
        static_cast<bool>(solve_adaptively(collocation, system, orbit, stage.goal));
    // Newton's method fails only so close to the doubling that the simple orbit is the answer.
    const int parts =
        repetitions(system, orbit, scales, refined ? identical : stage.looks_repeated);
    if (parts == 1) continue;
    PeriodicOrbit least = first_part(orbit, parts);
    if (correct_patiently(collocation, least)) orbit = std::move(least);
    return;
  }
}

}  // namespace

Collocation::Outcome solve_adaptively(Collocation& collocation, System& system,
                                      PeriodicOrbit& orbit, const MeshGoal& goal,
                                      const ArclengthCondition* arclength) {
  constexpr int most_rounds = 6;
  constexpr double balanced = 1.12;
  constexpr int fastest_growth = 8;
  for (int round = 0;; ++round) {
    const ErrorProfile errors(orbit.profile, Scales(system, orbit));
    const int have = orbit.profile.pieces();
    if (round > 0) {
      // Kinks stop a mesh from ever being balanced. Those of the states move a little in each
      // round.
      const bool pinned = system.has_kinks() && round > (system.has_hidden_kinks() ? 3 : 1);
      const bool settled = system.has_kinks() ? pinned : errors.imbalance() < balanced;
      const bool enough = errors.intervals_for(goal) <= have * balanced;
      if ((settled && enough) || round == most_rounds) return {};
    }
    MeshGoal next = goal;
    next.most_intervals = std::min(goal.most_intervals, fastest_growth * have);
    PeriodicOrbit trial{orbit.profile.resampled(errors.mesh_for(next, system, orbit), goal.degree),
                        orbit.period};
    std::optional<ArclengthCondition> moved;
    if (arclength != nullptr) moved = resampled(*arclength, trial.profile);
    Collocation::Outcome outcome =
        collocation.correct(trial, {.arclength = moved ? &*moved : nullptr});
    if (!outcome && round == 0 && !moved &&
        collocation.correct(trial, {.most_steps = 40, .line_search = true})) {
      outcome = {};
    }
    if (!outcome) return round == 0 ? outcome : Collocation::Outcome{};
    orbit = std::move(trial);
  }
}

bool repeats_after(const PiecewisePolynomial& profile, View scales, double shift,
                   double tolerance) {
  for (int k = 0; k < profile.pieces(); ++k) {
    const double phase = from_local(0, profile.mesh()[k], profile.mesh()[k + 1]);
    for (int i = 0; i < profile.states(); ++i) {
      const double change =
          profile.periodic_value(i, phase + shift) - profile.periodic_value(i, phase);
      if (std::abs(change) > tolerance * scales[i]) return false;
    }
  }
  return true;
}

int repetitions(System& system, const PeriodicOrbit& orbit, View scales, double tolerance) {
  constexpr int most = 64;
  constexpr double whole_turns = 1e-6;
  const int cycles = system.forced() ? forcing_cycles(system, orbit.period) : 0;
  for (int parts = system.forced() ? cycles : most; parts > 1; --parts) {
    // Any smooth orbit is near itself after a short shift, so the tolerance shrinks with the shift.
    const double shift = 1.0 / parts;
    if (cycles % parts == 0 &&
        repeats_after(orbit.profile, scales, shift, std::min(tolerance, 0.3 * shift)) &&
        system.angles().nearest_advance(share_of_advance(orbit.profile, parts), whole_turns))
      return parts;
  }
  return 1;
}

Collocation::Outcome solve_from_guess(Collocation& collocation, System& system,
                                      PeriodicOrbit& orbit) {
  constexpr int finer_tries = 2;
  system.angles().center(orbit.profile);
  Vector sizes;
  for (int i = 0; i < system.states(); ++i) sizes.push_back(orbit.profile.rough_range(i).width());
  Collocation::Outcome outcome = correct_patiently(collocation, orbit);
  PeriodicOrbit finer = orbit;
  for (int tries = 0; tries < finer_tries && !outcome && !outcome.collapsed; ++tries) {
    finer.profile =
        finer.profile.resampled(finer.profile.mesh().bisected(), finer.profile.degree());
    outcome.failure = correct_patiently(collocation, finer).failure;
    if (outcome) orbit = finer;
  }
  if (outcome) reduce_to_least_period(collocation, system, orbit, sizes);
  return outcome;
}

PeriodicOrbit first_part(const PeriodicOrbit& orbit, int parts) {
  const PiecewisePolynomial& whole = orbit.profile;
  Vector points;
  // A last piece would be a sliver if it started within this share of its length from the end.
  constexpr double sliver = 0.1;
  for (int k = 0; k < whole.pieces() &&
                  (k == 0 || (whole.mesh()[k] + sliver * whole.mesh().length(k)) * parts < 1);
       ++k)
    points.push_back(whole.mesh()[k] * parts);
  points.push_back(1);
  const auto sample = [&](int /*piece*/, double phase, Span values) {
    for (int i = 0; i < whole.states(); ++i) values[i] = whole.periodic_value(i, phase / parts);
  };
  PeriodicOrbit part{
      PiecewisePolynomial::interpolating(Mesh(points), whole.degree(), whole.states(), sample),
      orbit.period / parts};
  part.profile.set_advance(share_of_advance(whole, parts));
  return part;
}

PeriodicOrbit rotated_to_fastest(System& system, const PeriodicOrbit& orbit) {
  if (system.forced()) return orbit;
  const Scales scales(system, orbit);
  const PiecewisePolynomial& profile = orbit.profile;
  int fastest = 0;
  double top_speed = 0;
  for (int k = 0; k < profile.pieces(); ++k) {
    double speed = 0;
    for (int i = 0; i < profile.states(); ++i) {
      speed += std::abs(profile.at(k, i)[1]) / scales.states()[i] / profile.mesh().length(k);
    }
    if (speed > top_speed) {
      top_speed = speed;
      fastest = k;
    }
  }
  PeriodicOrbit rotated{profile.rotated(fastest), orbit.period};
  system.angles().center(rotated.profile);
  return rotated;
}

}  // namespace orbitau::core
