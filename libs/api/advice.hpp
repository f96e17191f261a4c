// A call that fails, or has no verdict, looks for an angle or a conservation law that the model has
// not declared.
#pragma once

#include "analysis/undeclared.hpp"
#include "support/cancellation.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace orbitau::detail {

/// At the parameters that the call started with, or "" after an interrupt.
inline std::string advice_for(const core::System& system, const core::Settings& settings) {
  try {
    core::System own(system.shared_model(), settings);
    return core::is_interrupted() ? "" : core::advice_on_undeclared(own);
  } catch (const core::Interrupted&) {
    return "";
  }
}

/// The advice follows the message of a failure, and is a warning where is_doubtful(result).
template <class Work, class Doubt>
auto advised(core::System& system, Work work, Doubt is_doubtful) {
  const core::Settings settings = system.settings();
  try {
    auto result = work();
    const std::string advice = is_doubtful(result) ? advice_for(system, settings) : "";
    if (!advice.empty()) core::log::warn("{}", advice);
    return result;
  } catch (const core::NoResult& failure) {
    const std::string advice = advice_for(system, settings);
    if (advice.empty()) throw;
    core::give_up("{}\n{}", failure.what(), advice);
  }
}

/// The same for long work, which would creep along solutions that are not isolated. It is warned of
/// a law before it starts.
template <class Work, class Doubt>
auto forewarned(core::System& system, Work work, Doubt is_doubtful) {
  const std::string early = core::advice_on_laws(system);
  if (!early.empty()) core::log::warn("{}", early);
  return advised(system, work,
                 [&](const auto& result) { return early.empty() && is_doubtful(result); });
}

}  // namespace orbitau::detail
