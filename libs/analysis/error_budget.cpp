#include "analysis/error_budget.hpp"

#include "floquet/estimates.hpp"

namespace orbitau::core {
namespace {

/// A condition number from which refining costs more than the digits are worth.
constexpr double ill_conditioned = 1e5;
/// Of what is left after a delay. A larger multiplier keeps its error while that leaves it digits.
constexpr double died_out = 0.1;
constexpr double few_digits = 1e-3;

double left_after_delay(double modulus, const Spectrum& spectrum) {
  return std::pow(modulus, std::max(1.0, spectrum.delay_in_periods));
}

/// The modulus up to which rounding scatters the small eigenvalues, or 0.
double cloud_radius(const Spectrum& spectrum, View rounding) {
  constexpr double ragged_edge = 1.1;
  for (int k = 0; k < count(rounding); ++k) {
    const double modulus = std::abs(spectrum.multipliers[k].value);
    if (!spectrum.multipliers[k].essential && left_after_delay(modulus, spectrum) < died_out &&
        rounding[k] > std::max(ill_conditioned * epsilon, few_digits * modulus))
      return ragged_edge * modulus;
  }
  return 0;
}

/// The errors and bounds of the multipliers before it hold for their ranks, and so cap its own.
void set_bound(Spectrum& spectrum, int rank, double bound) {
  for (int k = 0; k < rank; ++k) {
    const Multiplier& larger = spectrum.multipliers[k];
    if (larger.trivial) continue;
    bound =
        std::fmin(bound, larger.essential ? larger.bound : std::abs(larger.value) + larger.error);
  }
  Multiplier& multiplier = spectrum.multipliers[rank];
  multiplier = {.value = multiplier.value, .essential = true, .bound = bound};
}

}  // namespace

double excess_of(const Spectrum& spectrum, View errors, const Accuracy& accuracy) {
  double worst = 0;
  for (int k = 0; k < count(errors); ++k) {
    const Multiplier& multiplier = spectrum.multipliers[k];
    if (multiplier.essential && !multiplier.trivial) continue;
    const double excess = errors[k] / accuracy.allowed_error(multiplier.value);
    worst = std::isnan(excess) ? infinity : std::max(worst, excess);
  }
  return worst;
}

ErrorBudget::ErrorBudget(const Spectrum& spectrum)
    : coarseness_(spectrum.multipliers.size(), 0.0), finer_moduli_(coarseness_) {}

void ErrorBudget::compare_with_finer(const Spectrum& spectrum, const Spectrum& finer,
                                     double weight) {
  const Vector found = distances(spectrum, finer);
  for (int k = 0; k < count(found); ++k) {
    coarseness_[k] = std::max(coarseness_[k], weight * found[k]);
    if (k < count(finer.multipliers)) finer_moduli_[k] = std::abs(finer.multipliers[k].value);
  }
}

double ErrorBudget::bound(const Spectrum& spectrum, int rank) const {
  const Multiplier& multiplier = spectrum.multipliers[rank];
  return std::max(std::abs(multiplier.value), finer_moduli_[rank]) + multiplier.error;
}

bool ErrorBudget::may_be_bounded(const Spectrum& spectrum, int rank,
                                 const Accuracy& accuracy) const {
  const Multiplier& multiplier = spectrum.multipliers[rank];
  const double left = left_after_delay(bound(spectrum, rank), spectrum);
  return !accuracy.relative && !multiplier.trivial &&
         multiplier.error > accuracy.allowed_error(multiplier.value) &&
         left <
             (multiplier.error > few_digits * std::abs(multiplier.value) ? far_inside : died_out);
}

bool ErrorBudget::is_spurious(const Spectrum& spectrum, int rank) const {
  constexpr double persisting_share = 0.5;
  return finer_moduli_[rank] < persisting_share * std::abs(spectrum.multipliers[rank].value);
}

void ErrorBudget::assign_errors(Spectrum& spectrum, const Spectrum& disturbed,
                                const Discretization& discretization, const Accuracy& accuracy) {
  rounding_ = distances(spectrum, disturbed);
  double unexplained = 0;  // the trivial multiplier is the one whose true error is known
  for (int k = 0; k < count(rounding_); ++k) {
    const Multiplier& multiplier = spectrum.multipliers[k];
    rounding_[k] = safety * rounding_[k] +
                   rounding_floor(std::abs(multiplier.value), discretization, accuracy.relative);
    if (multiplier.trivial && !multiplier.known)
      unexplained = std::max(0.0, std::abs(multiplier.value - 1.0) - coarseness_[k] - rounding_[k]);
  }
  const double cloud = cloud_radius(spectrum, rounding_);
  for (int k = 0; k < count(rounding_); ++k) {
    Multiplier& multiplier = spectrum.multipliers[k];
    if (multiplier.essential && !multiplier.trivial) continue;
    multiplier.error =
        coarseness_[k] + rounding_[k] + safety * unexplained * std::abs(multiplier.value);
    if (multiplier.trivial || !(rounding_[k] > ill_conditioned * epsilon)) continue;
    // Such a value may be any one of a cloud, whose true members lie anywhere in its disc.
    const bool is_scattered = std::abs(multiplier.value) <= cloud;
    if (is_scattered) multiplier.error += 2 * std::abs(multiplier.value);
    // Where the mesh is to blame, a finer one is tried first.
    const bool is_beyond_meshes =
        is_scattered || rounding_[k] > accuracy.allowed_error(multiplier.value);
    if (is_beyond_meshes && !is_spurious(spectrum, k) && may_be_bounded(spectrum, k, accuracy))
      set_bound(spectrum, k, bound(spectrum, k));
  }
}

void ErrorBudget::measure(const Spectrum& spectrum, const Accuracy& accuracy,
                          Excess& excess) const {
  Vector errors;
  Vector lasting = rounding_;
  for (int k = 0; k < count(rounding_); ++k) {
    errors.push_back(spectrum.multipliers[k].error);
    if (is_spurious(spectrum, k)) lasting[k] = 0;
  }
  excess.rounding = excess_of(spectrum, lasting, accuracy);
  excess.total = spectrum.converged ? std::max(excess.period, excess_of(spectrum, errors, accuracy))
                                    : infinity;
}

void ErrorBudget::give_up_on_small(Spectrum& spectrum, const Accuracy& accuracy) const {
  for (int k = 0; k < count(rounding_); ++k) {
    if (may_be_bounded(spectrum, k, accuracy)) set_bound(spectrum, k, bound(spectrum, k));
  }
}

}  // namespace orbitau::core
