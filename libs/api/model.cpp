#include "api/bundled.hpp"
#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "language/parse.hpp"
#include "support/characters.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau {
namespace {

int index_in(const core::Model& model, std::string_view parameter) {
  return model.parameter_index(core::decode_text(parameter, "the parameter's name"));
}

/// What was set goes by its name into the model of another shape.
detail::ModelData resized(const detail::ModelData& data) {
  core::Sizes sizes;
  std::map<std::string_view, double> given;
  for (const auto& [index, value] : data.settings) {
    const core::Parameter& parameter = data.model->parameters[index];
    given[parameter.name] = value;
    if (parameter.is_size) sizes[parameter.name] = value;
  }
  detail::ModelData changed{core::resized(*data.model, std::move(sizes)), {}};
  for (int k = 0; k < core::count(changed.model->parameters); ++k) {
    const auto found = given.find(changed.model->parameters[k].name);
    if (found != given.end()) changed.settings[k] = found->second;
  }
  return changed;
}

// Which of XPPAUT's parameters are sizes shows only once the model is read.
Model read_model(std::string_view bytes, const std::string& name, const ModelOptions& options) {
  const bool xppaut = options.xppaut || core::lower_case(name).ends_with(".ode");
  core::Sizes sizes;
  for (const auto& [size, value] : options.sizes)
    sizes[core::canonical_name(core::decode_text(size, "a size's name"), xppaut)] = value;
  detail::ModelData data{
      core::parse_model(
          bytes, name, xppaut ? core::Dialect::xppaut : core::Dialect::orbitau,
          {options.history, options.equilibrium, options.period, xppaut ? core::Sizes{} : sizes}),
      {}};
  for (int k = 0; k < core::count(data.model->parameters); ++k) {
    const core::Parameter& parameter = data.model->parameters[k];
    if (parameter.is_size && sizes.contains(parameter.name))
      data.settings[k] = sizes[parameter.name];
  }
  return detail::Access::model(xppaut && !data.settings.empty() ? resized(data) : std::move(data));
}

}  // namespace

core::Vector detail::ModelData::values() const {
  core::Constants constants(model->graph);
  for (const auto& [index, value] : settings) constants.set(index, value);
  core::Vector all;
  for (const core::Parameter& parameter : model->parameters)
    all.push_back(constants(parameter.node));
  return all;
}

int detail::ModelData::index_of(std::string_view parameter) const {
  const int index = index_in(*model, parameter);
  if (model->parameters[index].is_size)
    core::refuse("{} is a size, which can be set but not varied", model->parameters[index].name);
  return index;
}

core::System detail::system_of(const Model& model, const std::vector<std::string>& varied) {
  const ModelData& data = Access::data(model);
  if (varied.empty()) return core::System(data.model, data.settings);
  auto marked = std::make_shared<core::Model>(*data.model);
  for (const std::string& name : varied) marked->varied.push_back(data.index_of(name));
  return core::System(std::move(marked), data.settings);
}

NamedValues detail::of_angles(const core::Model& model, core::View values) {
  NamedValues named;
  for (int i = 0; i < core::count(model.states) && model.has_angles; ++i) {
    if (model.states[i].is_angle())
      named.emplace_back(model.states[i].name, values.empty() ? 0.0 : values[i]);
  }
  return named;
}

Model Model::from_text(std::string_view text, const ModelOptions& options) {
  return detail::translated(
      [&] { return read_model(text, options.name.empty() ? "model" : options.name, options); });
}

Model Model::from_file(const std::string& path, const ModelOptions& options) {
  return detail::translated(
      [&] { return read_model(core::read_file(path, core::limits::model_bytes), path, options); });
}

Model Model::bundled(std::string_view name, const ModelOptions& options) {
  return detail::translated([&] {
    std::vector<std::string_view> names;
    for (const auto& [known, text] : detail::bundled_texts()) {
      if (known == name) return read_model(text, core::formatted("{}.dde", name), options);
      names.push_back(known);
    }
    core::refuse("there is no bundled model '{}'{}", name, core::suggestion(name, names));
  });
}

std::vector<BundledModel> bundled_models() {
  std::vector<BundledModel> models;
  for (const auto& [name, text] : detail::bundled_texts()) {
    const std::string_view comment =
        text.starts_with('#') ? text.substr(1, text.find('\n') - 1) : "";
    models.push_back({std::string(name), std::string(core::trimmed(comment)), std::string(text)});
  }
  return models;
}

Model Model::with(std::string_view parameter, double value) const {
  return detail::translated([&] {
    detail::ModelData changed = *data_;
    const int index = index_in(*data_->model, parameter);
    changed.settings[index] = value;
    if (data_->model->parameters[index].is_size && data_->values()[index] != value)
      changed = resized(changed);
    return detail::Access::model(std::move(changed));
  });
}

std::vector<std::string> Model::states() const { return data_->model->state_names(); }

std::vector<std::string> Model::sizes() const {
  std::vector<std::string> names;
  for (const core::Parameter& parameter : data_->model->parameters) {
    if (parameter.is_size) names.push_back(parameter.name);
  }
  return names;
}

NamedValues Model::parameters_in_order() const {
  NamedValues named;
  for (const double value : detail::translated([&] { return data_->values(); }))
    named.emplace_back(data_->model->parameters[named.size()].name, value);
  return named;
}

std::map<std::string, double> Model::parameters() const {
  const NamedValues named = parameters_in_order();
  return {named.begin(), named.end()};
}

std::string Model::parameter_name(std::string_view written) const {
  return detail::translated(
      [&] { return data_->model->parameters[index_in(*data_->model, written)].name; });
}

}  // namespace orbitau
