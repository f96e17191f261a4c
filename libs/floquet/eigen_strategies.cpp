#include "floquet/eigen_strategies.hpp"

#include "algebra/random.hpp"
#include "eigenvalues/crowd.hpp"
#include "floquet/periodic_schur.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

/// Any two seeds would serve that differ.
std::uint32_t seed_for(const EigenProblem& problem) { return problem.disturbed ? 7 : 1; }

ArnoldiOptions arnoldi_options(const EigenProblem& problem) {
  /// A solution that falls by this factor over the history is lost in its oldest part's rounding.
  constexpr double lost_decay = 1e-11;
  return {.tolerance = problem.tolerance,
          .seed = seed_for(problem),
          .noise_radius = std::pow(lost_decay, 1 / std::max(1.0, problem.delay_in_periods)),
          .patience = problem.patience};
}

/// Where the problem asks for it, adds noise of the size of a sweep's rounding errors to an image.
/// Each call takes another stretch of one table, since drawing numbers costs a fifth of a sweep.
class Disturbance {
 public:
  explicit Disturbance(const EigenProblem& problem)
      : noise_(seed_for(problem)),
        pieces_(problem.monodromy.sweep().grid().period_pieces()),
        table_(problem.disturbed ? problem.monodromy.size() + stretches : 0) {
    noise_.fill(table_);
  }

  void add_to(Span image) {
    if (table_.empty()) return;
    const auto size = static_cast<double>(image.size());
    const auto start = static_cast<Index>(std::abs(noise_()) * stretches);
    add_scaled(image, 2 * epsilon * norm(image) * std::sqrt(pieces_ / size),
               View(table_).subspan(start, image.size()));
  }

 private:
  /// More than the steps of a usual Krylov space, so that few of them get the same noise.
  static constexpr int stretches = 256;

  Noise noise_;
  int pieces_;
  Vector table_;
};

LinearMap one_period(const EigenProblem& problem) {
  return [&problem, disturbance = Disturbance(problem)](View history, Span image) mutable {
    problem.monodromy.apply(history, image);
    disturbance.add_to(image);
  };
}

EigenPairs on_powers(const EigenProblem& problem) {
  /// A sweep's operations take about this many times as long as those of a long dot product.
  constexpr double sweep_slowness = 3;
  Disturbance disturbance(problem);
  const auto advance = [&](Span history, int periods) {
    const int exponent = problem.monodromy.advance(history, periods);
    disturbance.add_to(history);
    return exponent;
  };
  const PowerMap map{advance, problem.monodromy.size(), problem.delay_in_periods,
                     sweep_slowness * problem.monodromy.sweep().cost().first};
  int& power = problem.warm_start.power;
  EigenPairs found =
      crowded_eigenpairs(map, problem.wanted, arnoldi_options(problem), problem.may_repeat, power);
  if (power == 1 || !found.converged) power = 0;
  return found;
}

EigenStrategy strategy_if_not_graded(const EigenProblem& problem) {
  /// Up to this size the dense solver is as fast as Arnoldi's method.
  constexpr int small_size = 14;
  /// Arnoldi's method needs a few more vectors than values, and would fill such a space anyway.
  constexpr int spare_vectors = 4;
  const int size = problem.monodromy.size();
  if (problem.dense || size <= std::max(small_size, problem.wanted.count + spare_vectors))
    return by_dense_qr;
  // The cost grows with the cube of the size, and a disturbed and a finer solve follow.
  return problem.is_neutral && size <= limits::dense_size / 2 ? by_full_arnoldi : by_krylov;
}

}  // namespace

EigenPairs by_dense_qr(const EigenProblem& problem) {
  return dense_eigenpairs(one_period(problem), problem.monodromy.size(), problem.wanted);
}

EigenPairs by_full_arnoldi(const EigenProblem& problem) {
  const int size = problem.monodromy.size();
  int dimension = size;
  return arnoldi_eigenpairs(one_period(problem), size, problem.wanted,
                            {problem.tolerance, seed_for(problem), size}, dimension);
}

EigenPairs by_krylov(const EigenProblem& problem) {
  /// From a delay of so many periods on, or a Krylov space of so many vectors beyond those that the
  /// wanted values take, a power of the operator is the quicker way.
  constexpr double crowding_delay = 12;
  constexpr int crowding_dimension = 70;
  const int size = problem.monodromy.size();
  const int usual_dimension = crowding_dimension + 2 * problem.wanted.count;
  const bool fills_space = size <= 2 * usual_dimension;
  const bool crowds = problem.warm_start.power > 0 || problem.delay_in_periods >= crowding_delay;
  EigenPairs found{.pairs = {}, .converged = false};
  if (fills_space || !crowds) {
    const LinearMap apply = one_period(problem);
    ArnoldiOptions options = arnoldi_options(problem);
    options.most_dimension = fills_space ? size : usual_dimension;
    int& dimension = problem.warm_start.krylov_dimension;
    found = arnoldi_eigenpairs(apply, size, problem.wanted, options, dimension);
    if (found.pairs.empty()) return found;  // the operator overflows
    if (problem.may_repeat)
      add_repeated_values(found, apply, size, problem.wanted, options, dimension);
  }
  if (!found.converged) {
    EigenPairs powered = on_powers(problem);
    if (powered.converged || found.pairs.empty()) found = std::move(powered);
  }
  return found.converged || size > limits::dense_size ? found : by_dense_qr(problem);
}

EigenPairs by_periodic_qr(const EigenProblem& problem) {
  // Orthogonal iteration would spend its whole budget on a crowd, and not tell its members apart.
  if (problem.monodromy.size() > 0 && problem.warm_start.power == 0) {
    EigenPairs found = periodic_schur_eigenpairs(
        problem.monodromy, problem.wanted,
        {.floor = problem.relative ? 0.0 : 1.0, .seed = seed_for(problem)});
    if (found.converged) return found;
  }
  return strategy_if_not_graded(problem)(problem);
}

EigenStrategy choose_strategy(const EigenProblem& problem) {
  return problem.is_graded ? by_periodic_qr : strategy_if_not_graded(problem);
}

}  // namespace orbitau::core
