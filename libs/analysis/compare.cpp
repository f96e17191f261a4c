#include "analysis/compare.hpp"

#include <chrono>

#include "analysis/discretize.hpp"
#include "analysis/first_orbit.hpp"
#include "floquet/frequency_bound.hpp"
#include "orbit/breaks.hpp"
#include "support/cancellation.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"

namespace orbitau::core {
namespace {

constexpr int rungs = 10;
constexpr int nodes_in_rung = 30;

/// From the true orbit near the given one if there is one, and else from a far finer operator.
std::optional<Multiplier> converged_reference(System& system, const PeriodicOrbit& orbit) {
  const auto dominant_of = [](const Solution& solution) {
    const Multiplier* dominant = solution.spectrum.dominant();
    return dominant != nullptr ? std::optional(*dominant) : std::nullopt;
  };
  try {
    Analyzer analyzer(system, {.tolerance = 1e-11, .count = 2});
    const Solution solution = solve_from_orbit(system, analyzer, orbit);
    if (std::abs(solution.orbit.period / orbit.period - 1) < 1e-2) return dominant_of(solution);
  } catch (const NoResult& failure) {
    log::debug("{}", failure.what());
  }
  log::warn("the orbit could not be solved more finely, so the reference holds its error too");
  return dominant_of(discretize(
      system, orbit,
      {.mesh = OperatorChoice::MeshKind::refined, .degree = orbit.profile.degree() + 2}));
}

/// The orbit's mesh at rising degrees. A linear model has only its breaks, so they are refined
/// first.
std::vector<Discretization> ladder(System& system, const PeriodicOrbit& orbit) {
  constexpr int linear_pieces = 10;
  constexpr int fewest_rungs = 3;
  const Mesh mesh =
      is_constant(orbit)
          ? break_mesh(system, orbit.period, rungs, nodes_in_rung).refined_to(linear_pieces)
          : orbit.profile.mesh();
  std::vector<Discretization> steps;
  for (int rung = 1; rung <= rungs; ++rung) {
    const int degree = std::max(std::min(rung, fewest_rungs),
                                (rung * nodes_in_rung + mesh.pieces() / 2) / mesh.pieces());
    const bool fits = Index{degree} * mesh.pieces() <= limits::operator_degree;
    if (fits && (steps.empty() || steps.back().degree < degree))
      steps.push_back({Method::piecewise, mesh, degree});
  }
  limits::require(mesh.pieces(), limits::operator_degree,
                  "the degree that eigTMN needs to match this mesh");
  return steps;
}

ComparisonRow measure(System& system, const PeriodicOrbit& orbit,
                      const Discretization& discretization,
                      const std::optional<Multiplier>& reference) {
  const Scales scales(system, orbit);
  const PiecewisePolynomial motion = orbit.profile.derivative();
  const SpectrumOptions options{.motion = system.forced() ? nullptr : &motion, .deflate = false};
  const auto start = std::chrono::steady_clock::now();
  SpectrumSolver solver;
  solver.assemble(system.linearize(orbit), discretization, scales.states());
  const Spectrum spectrum = solver.solve(options);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  ComparisonRow row{discretization.method,        discretization.nodes(),
                    discretization.mesh.pieces(), discretization.degree,
                    spectrum.trivial_error,       not_a_number,
                    discretization.mesh.ratio(),  elapsed.count()};
  // A spurious eigenvalue on top is the method's answer for the dominant one, and counts against
  // it.
  const Multiplier* dominant = spectrum.dominant();
  if (reference && dominant != nullptr) {
    row.dominant_error = std::abs(std::abs(dominant->value) - std::abs(reference->value));
    double nearest = infinity;
    for (const Multiplier& multiplier : spectrum.multipliers) {
      if (!multiplier.trivial)
        nearest = std::min(nearest, std::abs(multiplier.value - reference->value));
    }
    row.dominant_error = std::max(row.dominant_error, nearest);
  }
  return row;
}

double worst_error(const ComparisonRow& row) {
  return std::fmax(row.trivial_error, row.dominant_error);
}

std::string summarize(const std::vector<ComparisonRow>& rows) {
  double best = infinity;
  for (const ComparisonRow& row : rows) best = std::fmin(best, worst_error(row));
  if (best == infinity) return "There is no multiplier to compare the methods on.";
  const double level = std::pow(10.0, std::ceil(std::log10(std::max(3 * best, 1e-10))));
  const auto needs = [&](Method method) {
    int enough = 0;  // from here on, every row is within the level
    double least = infinity;
    for (const ComparisonRow& row : rows) {
      if (row.method != method) continue;
      least = std::fmin(least, worst_error(row));
      enough = worst_error(row) > level ? 0 : enough == 0 ? row.nodes : enough;
    }
    return enough > 0 ? formatted("needed {} nodes", enough)
                      : formatted("would need more than {} (its best was {:.1e})",
                                  rows.back().nodes, least);
  };
  return formatted("For errors below {:.0e}, eigTMNpw {}, and eigTMN {}.", level,
                   needs(Method::piecewise), needs(Method::single));
}

}  // namespace

std::string_view name_of(Method method) { return method == Method::piecewise ? "pw" : "tmn"; }

Comparison compare(System& system, const PeriodicOrbit& orbit) {
  const std::vector<Discretization> steps = ladder(system, orbit);
  const auto& [method, mesh, degree, stiff] = steps.back();
  if (!FrequencyBound(system.linearize(orbit), mesh, degree, system.forced()).is_met(mesh, degree))
    warn_of_missing_multipliers();
  Comparison comparison;
  comparison.reference = converged_reference(system, orbit);
  const Activity activity(
      [&] { return formatted("row {} of {}", comparison.rows.size() + 1, 2 * steps.size()); });
  try {
    for (const Discretization& piecewise : steps) {
      const Discretization single{Method::single, Mesh(), piecewise.nodes() - 1};
      comparison.rows.push_back(measure(system, orbit, single, comparison.reference));
      comparison.rows.push_back(measure(system, orbit, piecewise, comparison.reference));
    }
  } catch (const Interrupted&) {
    if (comparison.rows.empty()) throw;
    comparison.shortfall =
        formatted("interrupted after {} of {} rows", comparison.rows.size(), 2 * steps.size());
    return comparison;
  }
  comparison.summary = summarize(comparison.rows);
  return comparison;
}

}  // namespace orbitau::core
