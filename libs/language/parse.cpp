#include "language/parse.hpp"

#include "language/lowering.hpp"
#include "language/overrides.hpp"
#include "language/readers.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "symbolic/constants.hpp"

namespace orbitau::core {
namespace {

std::shared_ptr<const Model> parse_decoded(std::string text, std::string name, Dialect dialect,
                                           const Overrides& overrides) {
  auto source = std::make_shared<Source>(std::move(name), std::move(text));
  Syntax syntax = dialect == Dialect::xppaut ? read_xppaut(*source, overrides.sizes)
                                             : read_dde(*source, overrides.sizes);
  apply_overrides(overrides, *source, syntax);
  return std::make_shared<const Model>(lower(syntax, source));
}

}  // namespace

std::shared_ptr<const Model> parse_model(std::string_view bytes, std::string name, Dialect dialect,
                                         const Overrides& overrides) {
  limits::require(static_cast<double>(bytes.size()), limits::model_bytes,
                  name + ": the size in bytes");
  std::string text = decode_text(bytes, name);
  return parse_decoded(std::move(text), std::move(name), dialect, overrides);
}

std::shared_ptr<const Model> resized(const Model& model, Sizes sizes) {
  const Source& source = *model.source;
  Overrides overrides = overrides_in(source);
  overrides.sizes = std::move(sizes);
  return parse_decoded(source.own_text(), source.name(),
                       model.ignores_case ? Dialect::xppaut : Dialect::orbitau, overrides);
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
