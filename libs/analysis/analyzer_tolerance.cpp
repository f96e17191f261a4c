#include <numeric>

#include "analysis/analyzer.hpp"
#include "floquet/estimates.hpp"
#include "orbit/kinks.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

/// The finer solution has an error too: at most half the coarser one's if the order is at least 1.
constexpr double safety = 2;
/// Rounding errors from this size on may come from the spread of the moduli, which the periodic QR
/// iteration cures.
constexpr double graded_rounding = 1e-12;
constexpr int most_operator_pieces = 40'000;

/// The operator's mesh with each piece split in `split`.
Mesh finer_mesh(const Solution& solution, std::vector<int> parts, int split) {
  for (int& part : parts) part *= split;
  return solution.orbit.profile.mesh().split(parts);
}

bool is_resolved_to_rounding(System& system, const PeriodicOrbit& orbit) {
  if (system.has_hidden_kinks()) return false;
  const ErrorProfile errors(orbit.profile, Scales(system, orbit));
  return errors.intervals_for({.degree = orbit.profile.degree(), .local_error = epsilon}) <=
         orbit.profile.pieces();
}

}  // namespace

double Analyzer::allowed_error(Complex value) const {
  return accuracy_.tolerance * std::max(accuracy_.relative ? 0.0 : 1.0, std::abs(value));
}

double Analyzer::excess_of(const Spectrum& spectrum, View errors) const {
  double worst = 0;
  for (int k = 0; k < count(errors); ++k) {
    const Multiplier& multiplier = spectrum.multipliers[k];
    if (multiplier.essential && !multiplier.trivial) continue;
    const double excess = errors[k] / allowed_error(multiplier.value);
    worst = std::isnan(excess) ? infinity : std::max(worst, excess);
  }
  return worst;
}

Analyzer::Attempt Analyzer::resolve_eigenfunctions(PeriodicOrbit orbit) {
  constexpr int most_passes = 6;
  constexpr double fastest_growth = 8;
  constexpr double slack = 1.25;
  Attempt attempt;
  Solution& solution = attempt.solution;
  solution.orbit = std::move(orbit);
  solution.parameters = system_.parameters();
  const Mesh& mesh = solution.orbit.profile.mesh();
  const int degree = solution.orbit.profile.degree();
  attempt.parts.assign(mesh.pieces(), fewest_parts_);
  for (int pass = 0; pass < most_passes; ++pass) {
    for (int k = 0; k < mesh.pieces() && !operator_pieces_.empty(); ++k) {
      const double wanted = std::ceil(operator_pieces_.between(mesh[k], mesh[k + 1]) - 0.1);
      attempt.parts[k] = std::max(attempt.parts[k],
                                  static_cast<int>(std::min<double>(wanted, most_operator_pieces)));
    }
    solution.discretization = operator_on(solution.orbit, mesh.split(attempt.parts), degree);
    solution.spectrum = spectrum_on(solution.orbit, solution.discretization);
    if (solution.spectrum.by_periodic_qr && accuracy_.relative)
      break;  // tiny eigenfunctions drown in a sweep
    Vector parts = eigenfunction_tails(solver_.monodromy(), solution.spectrum);
    attempt.worst_tail = std::ranges::max(parts);
    for (double& part : parts)
      part = std::clamp(std::pow(part / tail_goal_, 1.0 / (degree + 1)), 0.5, fastest_growth);
    operator_pieces_ = Density(solution.discretization.mesh, parts);
    if (std::ranges::max(parts) < slack || operator_pieces_.total() > most_operator_pieces) break;
  }
  return attempt;
}

bool Analyzer::compare_with_finer(Attempt& attempt, int split, const Freedom* freedom,
                                  Vector& differences) {
  Solution& solution = attempt.solution;
  const PiecewisePolynomial& profile = solution.orbit.profile;
  PeriodicOrbit fine = solution.orbit;
  if (!is_constant(fine)) {
    fine.profile = profile.resampled(
        profile.mesh().split(std::vector<int>(profile.pieces(), split)), profile.degree() + 1);
    std::optional<Freedom> moved;
    if (freedom != nullptr) moved = resampled(*freedom, fine.profile);
    if (!collocation_.correct(fine, {.freedom = moved ? &*moved : nullptr})) return false;
  }
  SpectrumOptions options = spectrum_options();
  options.count = count(solution.spectrum.multipliers) + 1;
  options.periodic_qr = solution.spectrum.by_periodic_qr;
  const Discretization discretization =
      operator_on(fine, finer_mesh(solution, attempt.parts, split), profile.degree() + 1);
  const Spectrum reference = spectrum_with(finer_solver_, fine, &discretization, options);
  if (freedom != nullptr)
    system_.set_parameter(freedom->parameter, solution.parameters[freedom->parameter]);
  solution.period_error =
      std::fmax(solution.period_error, std::abs(fine.period - solution.orbit.period));
  const Vector found = distances(solution.spectrum, reference);
  for (int k = 0; k < count(found); ++k) differences[k] = std::max(differences[k], found[k]);
  return reference.converged;
}

void Analyzer::estimate_errors(Attempt& attempt, const Freedom* freedom) {
  Solution& solution = attempt.solution;
  Spectrum& spectrum = solution.spectrum;
  // With kinks inside pieces, errors fall slowly and erratically: one finer mesh may agree by
  // chance.
  const bool rough = system_.has_hidden_kinks();
  const double factor = rough ? 2 * safety : safety;
  Vector errors(spectrum.multipliers.size(), 0.0);
  if (!compare_with_finer(attempt, 2, freedom, errors) ||
      (rough && !compare_with_finer(attempt, 3, freedom, errors))) {
    solution.period_error = not_a_number;
    return;
  }
  SpectrumOptions disturbed = spectrum_options();
  disturbed.count = count(errors);
  disturbed.periodic_qr = spectrum.by_periodic_qr;
  disturbed.disturbed = true;
  Vector rounding = distances(spectrum, spectrum_with(solver_, solution.orbit, nullptr, disturbed));
  double unexplained = 0;  // the trivial multiplier is the one whose true error is known
  for (int k = 0; k < count(errors); ++k) {
    const Multiplier& multiplier = spectrum.multipliers[k];
    rounding[k] =
        safety * rounding[k] +
        rounding_floor(std::abs(multiplier.value), solution.discretization, accuracy_.relative);
    errors[k] = factor * errors[k] + rounding[k];
    if (multiplier.trivial)
      unexplained = std::max(0.0, std::abs(multiplier.value - 1.0) - errors[k]);
  }
  for (int k = 0; k < count(errors); ++k) {
    Multiplier& multiplier = spectrum.multipliers[k];
    errors[k] += safety * unexplained * std::abs(multiplier.value);
    if (!multiplier.essential || multiplier.trivial) multiplier.error = errors[k];
  }
  const double period = solution.orbit.period;
  solution.period_error =
      factor * solution.period_error +
      period * (system_.forced() ? 2 * epsilon : rounding_floor(1, solution.discretization, false));
  attempt.excess.period = solution.period_error / (accuracy_.tolerance * period);
  attempt.excess.rounding = excess_of(spectrum, rounding);
  attempt.excess.total =
      spectrum.converged ? std::max(attempt.excess.period, excess_of(spectrum, errors)) : infinity;
}

// The same orbit under the finer operator tells the operator's error from the orbit's.
void Analyzer::tighten(const Attempt& attempt, bool stalled, MeshGoal& goal) {
  const Solution& solution = attempt.solution;
  const auto reduction = [](double excess) { return std::clamp(0.2 / excess, 1e-3, 0.3); };
  if (attempt.excess.rounding > 0.5 &&
      attempt.excess.rounding * accuracy_.tolerance >= graded_rounding)
    periodic_qr_ = true;
  SpectrumOptions options = spectrum_options();
  options.count = count(solution.spectrum.multipliers) + 1;
  const Discretization discretization = operator_on(
      solution.orbit, finer_mesh(solution, attempt.parts, 2), solution.discretization.degree + 1);
  const double of_operator =
      safety * excess_of(solution.spectrum,
                         distances(solution.spectrum, spectrum_with(finer_solver_, solution.orbit,
                                                                    &discretization, options)));
  const bool exact_orbit = is_constant(solution.orbit);
  if (of_operator > 0.4 || exact_orbit) {
    if (attempt.worst_tail > 0)
      tail_goal_ =
          std::max(1e-16, std::min(tail_goal_, attempt.worst_tail) * reduction(of_operator));
    if (stalled || attempt.worst_tail == 0) {
      fewest_parts_ = std::max(2 * fewest_parts_, std::ranges::min(attempt.parts) + 1);
    }
  }
  const bool of_orbit =
      attempt.excess.period > 1 || of_operator < 0.7 * attempt.excess.total || stalled;
  goal.fewest_intervals = 0;
  if (of_orbit && !exact_orbit && !is_resolved_to_rounding(system_, solution.orbit)) {
    // Near rounding the error profile is noise, and would ask for any number of intervals.
    constexpr int fastest_growth = 3;
    goal.most_intervals =
        std::min(goal.most_intervals, fastest_growth * solution.orbit.profile.pieces());
    goal_.local_error = std::max(1e-18, goal_.local_error * reduction(attempt.excess.total));
    goal.fewest_intervals =
        static_cast<int>((stalled ? 1.6 : 1.2) * solution.orbit.profile.pieces()) + 1;
  }
}

std::string Analyzer::explain(const Attempt& attempt, std::string_view obstacle) const {
  const Excess& excess = attempt.excess;
  std::string cause(obstacle);
  if (cause.empty() && excess.total == infinity) {
    cause =
        "the result could not be confirmed on a finer mesh; the orbit may be at a bifurcation, or "
        "one of a family, as with a conserved quantity";
  } else if (cause.empty() && system_.has_hidden_kinks()) {
    cause =
        "the equations have kinks or jumps that the mesh could not follow; name their times with "
        "'breaks', or smooth them";
  } else if (cause.empty()) {
    cause =
        excess.rounding > 0.1 * excess.total
            ? "rounding errors are that large here; ask for a larger tolerance or fewer multipliers"
            : "finer meshes no longer help, so rounding limits the orbit; ask for a larger "
              "tolerance";
  }
  const std::string reached =
      excess.total == infinity
          ? ""
          : formatted(" (the best is {:.1e})", excess.total * accuracy_.tolerance);
  return formatted("the tolerance {:g} was not reached{}: {}", accuracy_.tolerance, reached, cause);
}

Solution Analyzer::to_tolerance(PeriodicOrbit orbit, const Request& request) {
  constexpr int most_rounds = 14;
  // After a point that fell short, its neighbour is given up as soon as refining stops paying.
  const int patience = fell_short_ ? 1 : 3;
  const auto carried = std::tuple(goal_.local_error, tail_goal_, fewest_parts_);
  std::optional<Attempt> best;
  std::string obstacle;
  for (int round = 0, idle = 0; round < most_rounds; ++round) {
    Attempt attempt;
    try {
      attempt = resolve_eigenfunctions(orbit);
      if (!best) best = attempt;
      estimate_errors(attempt, request.freedom);
      log::debug("orbit {} x {}, operator {} pieces: the error is {:.2g} of the tolerance",
                 orbit.profile.pieces(), orbit.profile.degree(),
                 attempt.solution.discretization.mesh.pieces(), attempt.excess.total);
      idle = round == 0 || attempt.excess.total < 0.6 * best->excess.total ? 0 : idle + 1;
      if (attempt.excess.total <= best->excess.total) best = attempt;
      // An error of order one says nothing about convergence, so it gets more rounds.
      const bool unresolved = best->excess.total * accuracy_.tolerance > 1e-3;
      const bool at_rounding =
          attempt.excess.rounding > 2 && attempt.excess.total < 10 * attempt.excess.rounding &&
          (periodic_qr_ || attempt.excess.rounding * accuracy_.tolerance < graded_rounding);
      if (attempt.excess.total <= 1 || at_rounding ||
          idle >= (unresolved ? 2 * patience : patience))
        break;
      if (attempt.solution.discretization.mesh.pieces() > most_operator_pieces / 2) {
        obstacle = formatted("it would take more than {} pieces", most_operator_pieces / 2);
        break;
      }
      MeshGoal goal = goal_;
      tighten(attempt, idle > 0, goal);
      goal.local_error = goal_.local_error;
      if (goal.fewest_intervals > 0) {
        obstacle = solve_adaptively(collocation_, system_, orbit, goal, request.freedom).failure;
      }
    } catch (const BadInput& limit) {
      if (!best) throw;
      obstacle = limit.what();
    }
    if (!obstacle.empty()) break;
  }

  Solution solution = std::move(best->solution);
  if (request.freedom != nullptr)
    system_.set_parameter(request.freedom->parameter,
                          solution.parameters[request.freedom->parameter]);
  fell_short_ = best->excess.total > 1;
  if (fell_short_) {
    solution.shortfall = explain(*best, obstacle);
    std::tie(goal_.local_error, tail_goal_, fewest_parts_) = carried;
    operator_pieces_ = {};
  } else if (best->excess.total < 0.03) {
    goal_.local_error = std::min(2 * goal_.local_error, std::min(1e-5, 10 * accuracy_.tolerance));
    tail_goal_ = std::min(2 * tail_goal_, std::min(1e-4, 100 * accuracy_.tolerance));
    fewest_parts_ = std::max(1, fewest_parts_ * 3 / 4);
  }
  if (accuracy_.count == Wanted::all) add_remaining_multipliers(solution);
  pass_verdict(system_, solution);
  if (best->excess.total == infinity && solution.verdict.reason.empty()) {
    solution.verdict = {Stability::undecided, solution.verdict.unstable,
                        "the multipliers' errors are not known"};
  }
  if (switching_time(system_, solution.orbit)) solution.shortfall = solution.verdict.reason;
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
