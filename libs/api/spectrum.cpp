#include "analysis/compare.hpp"
#include "api/conversions.hpp"
#include "support/log.hpp"

namespace orbitau {

static_assert(all_multipliers == core::Wanted::all);

Multiplier detail::published(const core::Multiplier& multiplier) {
  return {multiplier.value, unless_nan(multiplier.error), multiplier.trivial, multiplier.essential,
          unless_nan(multiplier.bound)};
}

Spectrum detail::published(const core::Spectrum& spectrum, const core::Verdict& verdict) {
  Spectrum result{.stability = static_cast<Stability>(verdict.stability),
                  .unstable = verdict.unstable,
                  .reason = verdict.reason,
                  .trivial_error = unless_nan(spectrum.trivial_error),
                  .essential_radius = spectrum.essential_radius};
  result.multipliers.reserve(spectrum.multipliers.size());
  for (const core::Multiplier& multiplier : spectrum.multipliers)
    result.multipliers.push_back(published(multiplier));
  return result;
}

void detail::warn_if_coarse(const Spectrum& spectrum) {
  const Multiplier largest = dominant(spectrum).value_or(Multiplier{});
  if (const double error = spectrum.trivial_error.value_or(0); error > large_error) {
    core::log::warn(
        "the trivial multiplier is off by {:.1e}: the discretization is too coarse, or the orbit "
        "is not this model's",
        error);
  } else if (const double miss = largest.error.value_or(0);
             miss > large_error * std::max(1.0, std::abs(largest.value))) {
    core::log::warn(
        "the largest multiplier is off by about {:.1e}: the discretization is too coarse", miss);
  }
}

std::optional<Multiplier> dominant(const Spectrum& spectrum) {
  for (const Multiplier& multiplier : spectrum.multipliers) {
    if (!multiplier.trivial && (!multiplier.essential || multiplier.bound)) return multiplier;
  }
  return std::nullopt;
}

std::string_view name_of(Stability stability) {
  return core::name_of(static_cast<core::Stability>(stability));
}

std::string_view name_of(Method method) { return core::name_of(static_cast<core::Method>(method)); }

}  // namespace orbitau
