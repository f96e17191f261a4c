#include "api/conversions.hpp"
#include "io/orbit_file.hpp"
#include "io/output_file.hpp"
#include "language/parse.hpp"
#include "support/text.hpp"

namespace orbitau {

using detail::ModelData;
using detail::translated;

namespace {

int state_index(const core::Model& model, std::string_view name) {
  const auto found = std::ranges::find(model.states, name, &core::State::name);
  if (found == model.states.end())
    throw InputError(core::formatted("the model has no state '{}'", name));
  return static_cast<int>(found - model.states.begin());
}

}  // namespace

std::string version() { return ORBITAU_VERSION; }

Model Model::from_text(std::string_view text) {
  return translated([&] {
    return Model(
        std::make_shared<const ModelData>(ModelData{core::parse_model(text, "model"), {}}));
  });
}

Model Model::from_file(const std::string& path) {
  return translated([&] {
    return Model(std::make_shared<const ModelData>(ModelData{core::load_model(path), {}}));
  });
}

Model Model::with(std::string_view parameter, double value) const {
  return translated([&] {
    ModelData changed = *data_;
    changed.settings[changed.model->parameter_index(
        core::decode_text(parameter, "the parameter's name"))] = value;
    return Model(std::make_shared<const ModelData>(std::move(changed)));
  });
}

std::vector<std::string> Model::states() const { return data_->model->state_names(); }

std::map<std::string, double> Model::parameters() const {
  return translated([&] {
    core::Constants constants(data_->model->graph);
    for (const auto& [index, value] : data_->settings) constants.set(index, value);
    std::map<std::string, double> values;
    for (const core::Parameter& parameter : data_->model->parameters)
      values[parameter.name] = constants(parameter.node);
    return values;
  });
}

Orbit Orbit::load(const Model& model, const std::string& path) {
  return translated([&] {
    const ModelData& data = detail::Access::data(model);
    core::SavedOrbit saved = core::read_orbit(*data.model, path);
    core::Vector parameters = core::System(data.model, data.settings).parameters();
    for (const auto& [index, value] : saved.parameters) parameters[index] = value;
    return detail::Access::orbit({data.model, std::move(saved.orbit), std::move(parameters)});
  });
}

void Orbit::save(const std::string& path) const {
  translated([&] {
    core::write_file(path, core::format_orbit(*data_->model, data_->parameters, data_->orbit));
  });
}

double Orbit::period() const { return data_->orbit.period; }

double Orbit::value(std::string_view state, double time) const {
  return data_->orbit.profile.value(state_index(*data_->model, state), time / period());
}

double Orbit::min(std::string_view state) const {
  return data_->orbit.profile.range(state_index(*data_->model, state)).min;
}

double Orbit::max(std::string_view state) const {
  return data_->orbit.profile.range(state_index(*data_->model, state)).max;
}

std::vector<double> Orbit::mesh() const {
  core::Vector times = data_->orbit.profile.mesh().points();
  core::scale(times, period());
  return times;
}

int Orbit::degree() const { return data_->orbit.profile.degree(); }

}  // namespace orbitau
