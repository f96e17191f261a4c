#include "api/equilibrium.hpp"

#include "api/advice.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "equilibrium/all_equilibria.hpp"
#include "equilibrium/guesses.hpp"
#include "support/characters.hpp"
#include "support/text.hpp"

namespace orbitau {
namespace {

/// Such a root may come from an angle or a law that the model does not declare.
bool has_root_zero(const core::Equilibrium& equilibrium) {
  return std::ranges::any_of(equilibrium.roots, [](const core::CharacteristicRoot& root) {
    return std::abs(root.value) <= root.error;
  });
}

}  // namespace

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

core::StateBox detail::box_of(const Model& model, const std::vector<StateRange>& ranges) {
  const std::vector<std::string> names = model.states();
  const bool ignores_case = Access::data(model).model->ignores_case;
  core::StateBox box;
  for (const auto& [written, min, max] : ranges) {
    const std::string state = core::decode_text(written, "the state's name");
    if (!(min < max && std::isfinite(max - min)))
      core::refuse("the box's range of {} has to be finite and to rise", state);
    const std::string wanted = core::canonical_name(state, ignores_case);
    bool is_known = false;
    for (int i = 0; i < core::count(names); ++i) {
      const std::string name = core::canonical_name(names[i], ignores_case);
      if (name != wanted && !name.starts_with(wanted + "[")) continue;
      box[i] = {min, max};
      is_known = true;
    }
    if (!is_known)
      core::refuse("'{}' in the box is not a state{}", state, suggestion(state, names));
  }
  return box;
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
            has_root_zero));
  });
}

Equilibria all_equilibria(const Model& model, const EquilibriaOptions& options,
                          const OnProgress& on_progress) {
  return detail::watched(on_progress, "searching for equilibria", [&] {
    const core::StateBox box = detail::box_of(model, options.box);
    core::System system = detail::system_of(model);
    const core::RootsWanted wanted{options.roots.count, options.roots.tolerance};
    const core::AllEquilibria found = detail::advised(
        system, [&] { return core::find_all_equilibria(system, box, wanted); },
        [](const core::AllEquilibria& all) {
          return !all.is_exhaustive &&
                 (all.equilibria.empty() || std::ranges::any_of(all.equilibria, has_root_zero));
        });
    Equilibria result{.complete = found.is_exhaustive, .parameters = model.parameters_in_order()};
    for (const core::Equilibrium& each : found.equilibria) {
      result.equilibria.push_back(detail::published(system, system.parameters(), each));
      if (result.shortfall.empty() && !each.shortfall.empty())
        result.shortfall =
            core::formatted("equilibrium {}: {}", result.equilibria.size(), each.shortfall);
    }
    if (result.equilibria.empty() && !result.complete)
      result.shortfall = "no equilibrium was found, but there may be one; say where with --box";
    return result;
  });
}

}  // namespace orbitau
