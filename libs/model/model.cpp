#include "model/model.hpp"

#include "model/characters.hpp"
#include "model/constants.hpp"
#include "model/lowering.hpp"
#include "model/readers.hpp"
#include "model/text.hpp"
#include "numerics/errors.hpp"
#include "numerics/limits.hpp"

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
  const std::string wanted = canonical_name(name, ignores_case);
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
  refuse("the model has no parameter '{}'{} (it has {})", name, suggestion(wanted, names),
         names.empty() ? "none" : listed);
}

std::shared_ptr<const Model> parse_model(std::string_view bytes, std::string name,
                                         Dialect dialect) {
  limits::require(static_cast<double>(bytes.size()), limits::model_bytes,
                  name + ": the size in bytes");
  std::string text = decode_text(bytes, name);
  auto source = std::make_shared<const Source>(std::move(name), std::move(text));
  const Syntax syntax = dialect == Dialect::xppaut ? read_xppaut(*source) : read_dde(*source);
  return std::make_shared<const Model>(lower(syntax, source));
}

std::shared_ptr<const Model> load_model(const std::string& path) {
  const bool xppaut = lower_case(path).ends_with(".ode");
  return parse_model(read_file(path, limits::model_bytes), path,
                     xppaut ? Dialect::xppaut : Dialect::orbitau);
}

double parse_number(std::string_view text, const std::string& origin) {
  const Source source(origin, decode_text(text, origin));
  Graph graph;
  const NodeId node = lower_constant(read_expression(source), source, graph);
  const double value = Constants(graph)(node);
  if (!std::isfinite(value)) refuse("{}: '{}' is not a finite number", origin, text);
  return value;
}

}  // namespace orbitau::core
