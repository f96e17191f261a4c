#include "analysis/analyzer.hpp"
#include "analysis/error_budget.hpp"
#include "floquet/completeness.hpp"
#include "floquet/estimates.hpp"
#include "model/tail_share.hpp"
#include "orbit/kinks.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

bool is_resolved_to_rounding(System& system, const PeriodicOrbit& orbit) {
  if (system.has_hidden_kinks()) return false;
  const ErrorProfile errors(orbit.profile, Scales(system, orbit));
  return errors.intervals_for({.degree = orbit.profile.degree(), .local_error = epsilon}) <=
         orbit.profile.pieces();
}

/// A solve that checks another has to go as far as that one did, and needs to go no farther.
void match_patience(const Spectrum& checked, SpectrumOptions& options) {
  constexpr double leeway = 10;
  options.patience *= checked.is_cut_short ? 1 / leeway : leeway;
}

}  // namespace

struct Analyzer::Attempt {
  Solution solution;
  /// The operator's mesh, before the kinks of this very orbit are added to it.
  Mesh mesh;
  ErrorBudget budget;
  RefinementPolicy::Round round;
  /// Those of the finer orbit, which differ where an arclength condition frees them.
  Vector finer_parameters;

  /// With bounds for the small multipliers that miss the tolerance, if the others meet it.
  [[nodiscard]] std::optional<std::pair<Spectrum, Excess>> without_small(
      const Accuracy& accuracy) const {
    if (!(round.excess.total > 1 && round.excess.total < infinity)) return std::nullopt;
    std::pair bounded(solution.spectrum, round.excess);
    budget.give_up_on_small(bounded.first, accuracy);
    budget.measure(bounded.first, accuracy, bounded.second);
    return bounded.second.total <= 1 ? std::optional(std::move(bounded)) : std::nullopt;
  }
};

// Each squaring of the share doubles the window. What the longest one leaves inexact is too near
// the essential spectrum.
bool Analyzer::lengthen_tails(Spectrum& spectrum) {
  constexpr double least_share = 1e-60;
  constexpr double share_of_tolerance = 0.01;
  const bool can_lengthen = system_.tail_share() > least_share &&
                            3 * spectrum.delay_in_periods < limits::delay_over_period;
  for (Multiplier& multiplier : spectrum.multipliers) {
    const double change = solver_.cut_effect(multiplier.value) * std::abs(multiplier.value);
    if (multiplier.essential || multiplier.trivial ||
        change <= share_of_tolerance * accuracy_.allowed_error(multiplier.value))
      continue;
    if (can_lengthen) {
      system_.set_tail_share(system_.tail_share() * system_.tail_share());
      return true;
    }
    multiplier.essential = change > accuracy_.allowed_error(multiplier.value);
  }
  return false;
}

Analyzer::Attempt Analyzer::resolve_operator(PeriodicOrbit orbit, const Request& request) {
  constexpr int most_passes = 6;
  /// Along a branch, the list has to be right only where a bifurcation may come from.
  constexpr double least_modulus_on_branch = 0.5;
  Attempt attempt;
  Solution& solution = attempt.solution;
  solution.orbit = std::move(orbit);
  solution.parameters = system_.parameters();
  const Mesh& own = solution.orbit.profile.mesh();
  const int degree = solution.orbit.profile.degree();
  std::vector<int> parts;
  policy_.raise_parts(own, parts);
  Completeness completeness(system_.linearize(solution.orbit), own.split(parts), degree,
                            system_.forced());
  const auto solve = [&] {
    attempt.mesh = completeness.refined(own.split(parts));
    stiff_ = completeness.is_stiff(attempt.mesh);
    solution.discretization = operator_on(solution.orbit, attempt.mesh, degree);
    do {
      solution.spectrum = spectrum_on(solution.orbit, solution.discretization);
    } while (lengthen_tails(solution.spectrum));
    solution.tail_share = system_.tail_share();
  };
  const auto resolve_eigenfunctions = [&] {
    for (int pass = 1;; ++pass) {
      solve();
      // Tiny eigenfunctions drown in a sweep, and no mesh helps where the bound is out of reach.
      if ((solution.spectrum.by_periodic_qr && accuracy_.relative) ||
          !completeness.obstacle().empty())
        return;
      Vector tails = eigenfunction_tails(solver_.monodromy(), solution.spectrum);
      attempt.round.worst_tail = std::ranges::max(tails);
      if (!policy_.wants_other_pieces(solution.discretization.mesh, degree, std::move(tails)) ||
          pass == most_passes)
        return;
      policy_.raise_parts(own, parts);
    }
  };
  resolve_eigenfunctions();
  if (completeness.extend_to(system_.linearize(solution.orbit), attempt.mesh, solution.spectrum,
                             request.solved ? least_modulus_on_branch : 0.0))
    resolve_eigenfunctions();
  solution.spectrum.incomplete = completeness.obstacle();
  attempt.round.intervals = own.pieces();
  attempt.round.fewest_parts =
      std::max(std::ranges::min(parts), attempt.mesh.pieces() / own.pieces() / 2);
  return attempt;
}

Spectrum Analyzer::finer_spectrum(const Attempt& attempt, const PeriodicOrbit& orbit, int split) {
  const Solution& solution = attempt.solution;
  SpectrumOptions options = spectrum_options();
  options.count = count(solution.spectrum.multipliers) + 1;
  options.periodic_qr = solution.spectrum.by_periodic_qr;
  match_patience(solution.spectrum, options);
  const Discretization discretization =
      operator_on(orbit, attempt.mesh.split(std::vector<int>(attempt.mesh.pieces(), split)),
                  solution.discretization.degree + 1);
  finer_solver_.learn_from(solver_);
  return spectrum_with(finer_solver_, orbit, &discretization, options);
}

bool Analyzer::compare_with_finer(Attempt& attempt, int split, double weight,
                                  const ArclengthCondition* arclength) {
  /// The finer solution cuts infinite delays later too, so that it shows what the cut does.
  constexpr double deeper = 1e-3;
  const TailShare longer(system_, deeper * system_.tail_share());
  Solution& solution = attempt.solution;
  const PiecewisePolynomial& profile = solution.orbit.profile;
  PeriodicOrbit fine = solution.orbit;
  if (!is_constant(fine)) {
    fine.profile = profile.resampled(
        profile.mesh().split(std::vector<int>(profile.pieces(), split)), profile.degree() + 1);
    std::optional<ArclengthCondition> moved;
    if (arclength != nullptr) moved = resampled(*arclength, fine.profile);
    if (!collocation_.correct(fine, {.arclength = moved ? &*moved : nullptr})) return false;
  }
  const Spectrum finer = finer_spectrum(attempt, fine, split);
  attempt.finer_parameters = system_.parameters();
  system_.move_to(solution.parameters);
  solution.period_error =
      std::fmax(solution.period_error, weight * std::abs(fine.period - solution.orbit.period));
  attempt.budget.compare_with_finer(solution.spectrum, finer, weight);
  return finer.converged;
}

void Analyzer::estimate_errors(Attempt& attempt, const ArclengthCondition* arclength) {
  Solution& solution = attempt.solution;
  Spectrum& spectrum = solution.spectrum;
  // With kinks inside pieces, errors fall slowly and erratically: one finer mesh may agree by
  // chance.
  const bool rough = system_.has_hidden_kinks();
  const double weight = (rough ? 2 : 1) * ErrorBudget::safety;
  attempt.budget = ErrorBudget(spectrum);
  if (!spectrum.converged || !compare_with_finer(attempt, 2, weight, arclength) ||
      (rough && !compare_with_finer(attempt, 3, weight, arclength))) {
    solution.period_error = not_a_number;
    return;
  }
  SpectrumOptions disturbed = spectrum_options();
  disturbed.count = std::max(1, count(spectrum.multipliers));
  disturbed.periodic_qr = spectrum.by_periodic_qr;
  disturbed.disturbed = true;
  match_patience(spectrum, disturbed);
  attempt.budget.assign_errors(spectrum, spectrum_with(solver_, solution.orbit, nullptr, disturbed),
                               solution.discretization, accuracy_);
  const double period = solution.orbit.period;
  solution.period_error +=
      period * (system_.forced() ? 2 * epsilon : rounding_floor(1, solution.discretization, false));
  attempt.round.excess.period = solution.period_error / (accuracy_.tolerance * period);
  attempt.budget.measure(spectrum, accuracy_, attempt.round.excess);
}

// The same orbit under the finer operator tells the operator's error from the orbit's.
std::string Analyzer::refine(const Attempt& attempt, PeriodicOrbit& orbit,
                             const ArclengthCondition* arclength) {
  const Solution& solution = attempt.solution;
  if (attempt.mesh.pieces() > RefinementPolicy::most_pieces)
    return formatted("it would take more than {} pieces", RefinementPolicy::most_pieces);
  const bool exact = is_constant(solution.orbit);
  const double of_operator =
      exact
          ? attempt.round.excess.total
          : ErrorBudget::safety *
                excess_of(solution.spectrum,
                          distances(solution.spectrum, finer_spectrum(attempt, solution.orbit, 2)),
                          accuracy_);
  const std::optional<MeshGoal> goal = policy_.tighten(
      attempt.round, of_operator, exact || is_resolved_to_rounding(system_, solution.orbit));
  return goal ? solve_adaptively(collocation_, system_, orbit, *goal, arclength).failure : "";
}

std::string Analyzer::explain(const Excess& excess, std::string_view obstacle) const {
  constexpr double notable_share = 0.1;
  std::string cause(obstacle);
  if (cause.empty() && excess.total == infinity) {
    cause = "the result could not be confirmed on a finer mesh";
  } else if (cause.empty() && system_.has_hidden_kinks()) {
    cause =
        "the equations have kinks or jumps that the mesh could not follow; name their times with "
        "'breaks', or smooth them";
  } else if (cause.empty()) {
    cause =
        excess.rounding > notable_share * excess.total
            ? "rounding errors are that large here; ask for a larger tolerance or fewer multipliers"
            : "finer meshes no longer help, as when rounding limits the orbit; ask for a larger "
              "tolerance";
  }
  const std::string reached =
      excess.total == infinity
          ? ""
          : formatted(" (the best is {:.1e})", excess.total * accuracy_.tolerance);
  return formatted("the tolerance {:g} was not reached{}: {}", accuracy_.tolerance, reached, cause);
}

Solution Analyzer::to_tolerance(PeriodicOrbit orbit, const Request& request) {
  /// Where so much finer a mesh has done no better, multipliers that do not matter get bounds.
  constexpr int futile_growth = 8;
  std::optional<Attempt> best;
  std::string obstacle;
  policy_.begin();
  try {
    while (obstacle.empty()) {
      Attempt attempt = resolve_operator(orbit, request);
      if (!best) best = attempt;
      estimate_errors(attempt, request.arclength);
      log::debug("orbit {} x {}, operator {} pieces: the error is {:.2g} of the tolerance",
                 orbit.profile.pieces(), orbit.profile.degree(), attempt.mesh.pieces(),
                 attempt.round.excess.total);
      if (attempt.round.excess.total <= best->round.excess.total) best = attempt;
      const Spectrum& spectrum = attempt.solution.spectrum;
      if (!policy_.wants_more(attempt.round) || !spectrum.incomplete.empty()) break;
      if (attempt.mesh.pieces() > futile_growth * best->mesh.pieces() &&
          best->without_small(accuracy_))
        break;
      obstacle = spectrum.converged ? refine(attempt, orbit, request.arclength)
                                    : "the eigenvalue iteration did not converge";
    }
  } catch (const BadInput& limit) {
    if (!best) throw;
    obstacle = limit.what();
  } catch (const Interrupted& interrupt) {
    if (!best || request.solved) throw;  // a branch does better to end at its last full point
    obstacle = interrupt.what();
  }

  const auto bounded = best->without_small(accuracy_);
  Solution solution = std::move(best->solution);
  Excess excess = best->round.excess;
  // The errors are measured against the finer orbit, and next to a fold they hold only at its
  // place.
  if (request.arclength != nullptr && !best->finer_parameters.empty())
    solution.parameters = best->finer_parameters;
  system_.set_tail_share(solution.tail_share);
  system_.move_to(solution.parameters);
  policy_.conclude(excess.total);
  if (bounded) std::tie(solution.spectrum, excess) = *bounded;
  if (excess.total > 1)
    solution.shortfall = explain(excess, obstacle) + note_on_further_one(solution.spectrum);
  try {
    if (accuracy_.count == Wanted::all) add_remaining_multipliers(solution);
  } catch (const Interrupted&) {
    if (solution.shortfall.empty())
      solution.shortfall = "interrupted before the smaller multipliers";
  }
  pass_verdict(system_, solution);
  if (excess.total == infinity && solution.verdict.reason.empty()) {
    solution.verdict = {Stability::undecided, solution.verdict.unstable,
                        "the multipliers' errors are not known"};
  }
  if (!solution.spectrum.incomplete.empty() || switching_time(system_, solution.orbit))
    solution.shortfall = solution.verdict.reason;
  return solution;
}

// The tolerance holds for the leading multipliers. The rest of the matrix's eigenvalues have no
// error.
void Analyzer::add_remaining_multipliers(Solution& solution) {
  SpectrumOptions options = spectrum_options();
  options.periodic_qr = false;
  const Spectrum all = spectrum_with(solver_, solution.orbit, &solution.discretization, options);
  Spectrum& spectrum = solution.spectrum;
  for (int k = count(spectrum.multipliers); k < count(all.multipliers); ++k) {
    spectrum.multipliers.push_back(
        {.value = all.multipliers[k].value, .essential = all.multipliers[k].essential});
    spectrum.eigenvectors.push_back(all.eigenvectors[k]);
  }
}

}  // namespace orbitau::core
