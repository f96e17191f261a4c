#include "floquet/verdict.hpp"

#include "support/format.hpp"

namespace orbitau::core {

Verdict judge(const Spectrum& spectrum) {
  if (spectrum.essential_radius >= 1 - 1e-9) {
    return {
        Stability::undecided, 0,
        formatted("the equation is neutral, and its essential spectrum has radius {:.4g}, which "
                  "reaches the unit circle: the eigenvalues within it do not decide stability",
                  spectrum.essential_radius)};
  }
  Verdict verdict;
  // Where the trivial multiplier is lost, the largest eigenvalue may be what has become of it.
  constexpr double lost = 0.25;
  // An estimate of rounding is one sample of it, and among thousands some come out too small.
  constexpr double on_the_circle = 1e-12;
  const double presumed =
      spectrum.trivial_error > lost ? infinity : 10 * std::fmax(spectrum.trivial_error, 1e-13);
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (multiplier.trivial || multiplier.bound < 1) continue;
    const double modulus = std::abs(multiplier.value);
    const bool estimated = !std::isnan(multiplier.error);
    const double error = estimated ? multiplier.error + on_the_circle : presumed;
    // The presumed error is relative outside the circle, and there a factor at worst.
    const bool outside = estimated ? modulus - error > 1 : std::log(modulus) > error;
    if (outside && !multiplier.essential) {
      ++verdict.unstable;
    } else if (!(modulus + error < 1) && verdict.reason.empty()) {
      verdict.reason =
          estimated
              ? formatted(
                    "a multiplier of modulus {:.12g} lies on the unit circle, within its error of "
                    "{:.1e}, as at a "
                    "bifurcation or in a model without damping",
                    modulus, error)
              : formatted(
                    "the trivial multiplier is off by {:.1e}, and an error like that could move a "
                    "multiplier of modulus {:.6g} across the unit circle",
                    std::fmax(spectrum.trivial_error, 0.0), modulus);
    }
  }
  if (!spectrum.converged)
    return {Stability::undecided, verdict.unstable, "the eigenvalue iteration did not converge"};
  if (!spectrum.incomplete.empty()) {
    return {Stability::undecided, verdict.unstable,
            spectrum.incomplete +
                (verdict.unstable > 0
                     ? formatted("; {} of those that were found lie outside the unit circle",
                                 verdict.unstable)
                     : "")};
  }
  if (verdict.unstable > 0) return {Stability::unstable, verdict.unstable, ""};
  if (verdict.reason.empty()) verdict.stability = Stability::stable;
  return verdict;
}

std::string_view name_of(Stability stability) {
  return stability == Stability::stable     ? "stable"
         : stability == Stability::unstable ? "unstable"
                                            : "undecided";
}

}  // namespace orbitau::core
