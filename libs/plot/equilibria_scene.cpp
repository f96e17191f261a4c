// The scene of a list of equilibria: where they lie, and which are stable.
#include "plot/scene.hpp"

namespace orbitau::report {
namespace {

struct Coordinate {
  std::string label;
  Vector values{};
};

/// A state; or its rate, for the angle from which steady rotations measure the others.
Coordinate coordinate_of(const std::vector<Equilibrium>& equilibria, int state) {
  const std::string& name = equilibria[0].state[state].first;
  Coordinate values{name};
  Coordinate rates{name + "'"};
  for (const Equilibrium& each : equilibria) {
    values.values.push_back(each.state.at(state).second);
    const auto rate = std::ranges::find(each.rates, name, &NamedValues::value_type::first);
    rates.values.push_back(rate == each.rates.end() ? 0.0 : rate->second);
  }
  const bool only_turns =
      core::largest_magnitude(values.values) == 0 && core::largest_magnitude(rates.values) > 0;
  return only_turns ? rates : values;
}

Coordinate growth_of(const std::vector<Equilibrium>& equilibria) {
  Coordinate growth{"real part of the rightmost root"};
  for (const Equilibrium& each : equilibria) {
    const CharacteristicRoot* root = rightmost_root(each);
    growth.values.push_back(root != nullptr ? root->value.real() : 0.0);
  }
  return growth;
}

}  // namespace

Scene scene_of(const Equilibria& all, const std::string& state) {
  Panel panel;
  if (!all.equilibria.empty()) {
    std::vector<std::string> names;
    for (const auto& [name, value] : all.equilibria[0].state) names.push_back(name);
    const int first = shown_state(names, state);
    const Coordinate x = coordinate_of(all.equilibria, first);
    const Coordinate y = count(names) == 1 ? growth_of(all.equilibria)
                                           : coordinate_of(all.equilibria, first == 0 ? 1 : 0);
    panel = {.x = {x.label}, .y = {y.label}};
    for (const auto& [stability, style] :
         {std::pair{Stability::stable,
                    Style{.colour = colour::blue, .shape = Shape::circle, .fill = colour::blue}},
          std::pair{Stability::unstable, Style{.colour = colour::red, .shape = Shape::circle}},
          std::pair{Stability::undecided, Style{.colour = colour::grey, .shape = Shape::square}}}) {
      Layer layer{std::string(name_of(stability)), style};
      for (int k = 0; k < count(all.equilibria); ++k) {
        if (all.equilibria[k].stability == stability) layer.add(x.values[k], y.values[k]);
      }
      panel.add(std::move(layer));
    }
  }
  panel.key = KeyPlace::beside;
  panel.fit();
  return {6.5, 4.5, {std::move(panel)}};
}

}  // namespace orbitau::report
