#include "model/model.hpp"

#include "support/characters.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace orbitau::core {

std::vector<NodeId> Model::right_sides() const {
  std::vector<NodeId> nodes;
  nodes.reserve(states.size());
  for (const State& state : states) nodes.push_back(state.right_side);
  return nodes;
}

std::vector<std::string> Model::state_names() const {
  std::vector<std::string> names;
  names.reserve(states.size());
  for (const State& state : states) names.push_back(state.name);
  return names;
}

int Model::parameter_index(std::string_view name) const {
  std::string wanted = canonical_name(name, ignores_case);
  if (wanted.ends_with(']'))  // XPPAUT's a[3] is a3
    std::erase_if(wanted,
                  [this](char c) { return c == ' ' || (ignores_case && (c == '[' || c == ']')); });
  std::vector<std::string_view> names;
  for (const Parameter& parameter : parameters) {
    if (parameter.name == wanted) return count(names);
    names.emplace_back(parameter.name);
  }
  constexpr int most_listed = 30;
  std::string listed;
  for (int k = 0; k < std::min(count(names), most_listed); ++k) {
    listed.append(k == 0 ? "" : ", ").append(names[k]);
  }
  if (count(names) > most_listed) listed.append(", ..., ").append(names.back());
  refuse("the model has no parameter '{}'{} (it has {})", name, suggestion(wanted, names),
         names.empty() ? "none" : listed);
}

}  // namespace orbitau::core
