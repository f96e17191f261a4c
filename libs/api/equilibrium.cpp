#include "api/equilibrium.hpp"

#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "equilibrium/guesses.hpp"

namespace orbitau {

Equilibrium detail::published(const core::System& system, core::View parameters,
                              const core::Equilibrium& found) {
  Equilibrium result{.stability = static_cast<Stability>(found.verdict.stability),
                     .unstable = found.verdict.unstable,
                     .reason = found.verdict.reason,
                     .shortfall = found.shortfall};
  const core::Model& model = system.model();
  for (int i = 0; i < system.states(); ++i)
    result.state.emplace_back(model.states[i].name, found.state[i]);
  for (int k = 0; k < core::count(model.parameters); ++k)
    result.parameters.emplace_back(model.parameters[k].name, parameters[k]);
  for (const core::CharacteristicRoot& root : found.roots) {
    for (int k = 0; k < root.roots(); ++k) {
      const bool lower = !root.is_real() && k % 2 == 1;
      result.roots.push_back(
          {lower ? std::conj(root.value) : root.value, root.error, root.multiplicity});
    }
  }
  const auto stable = std::ranges::find_if(
      result.roots, [](const CharacteristicRoot& root) { return root.value.real() < 0; });
  result.roots.insert(stable, found.trivial_roots, {.trivial = true});
  result.rates = of_angles(model, found.rates);
  return result;
}

Equilibrium equilibrium(const Model& model, const EquilibriumOptions& options,
                        const OnProgress& on_progress) {
  return detail::watched(on_progress, "finding the equilibrium and its roots", [&] {
    core::System system = detail::system_of(model);
    return detail::published(
        system, system.parameters(),
        detail::advised(
            system,
            [&] {
              return core::find_equilibrium(system, {options.count, options.tolerance});
            },
            [](const core::Equilibrium& result) {
              return std::ranges::any_of(result.roots, [](const core::CharacteristicRoot& root) {
                return std::abs(root.value) <= root.error;
              });
            }));
  });
}

}  // namespace orbitau
