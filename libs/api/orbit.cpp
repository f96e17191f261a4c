#include "api/calls.hpp"
#include "api/conversions.hpp"
#include "io/orbit_file.hpp"
#include "io/output_file.hpp"
#include "io/series_file.hpp"
#include "orbit/fit.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau {
namespace {

using detail::profile_of;
using detail::translated;

int state_index(const core::Model& model, std::string_view name) {
  const auto found = std::ranges::find(model.states, name, &core::State::name);
  if (found == model.states.end())
    throw InputError(core::formatted("the model has no state '{}'", name));
  return static_cast<int>(found - model.states.begin());
}

/// The file's parameters need not make sense for an orbit that does not advance.
core::OrbitSummary summary_of(const detail::ModelData& data, const core::PeriodicOrbit& orbit) {
  if (orbit.profile.advance().empty()) return core::summarize(orbit.profile);
  return core::summarize(core::System(data.model, data.settings), orbit);
}

/// Parameters that it does not state have the model's values.
Orbit brought_in(const Model& model, core::SavedOrbit saved, const std::string& path) {
  detail::ModelData data = detail::Access::data(model);
  for (const auto& [index, value] : saved.parameters) data.settings[index] = value;
  core::OrbitSummary summary = summary_of(data, saved.orbit);
  return detail::Access::orbit(
      {data.model, data.values(), std::move(saved.orbit), std::move(summary), path});
}

const core::Model& equations_of(const Model& model) { return *detail::Access::data(model).model; }

void require_samples(int states, const core::Vector& times, const std::vector<core::Vector>& rows) {
  if (core::count(rows) != states)
    core::refuse("there are {} rows of values, but the model has {} states", rows.size(), states);
  if (core::count(times) < core::fewest_samples)
    core::refuse("an orbit needs at least {} samples, not {}", core::fewest_samples, times.size());
  if (!core::all_finite(times) ||
      std::ranges::adjacent_find(times, std::greater_equal()) != times.end())
    core::refuse("the times have to be finite, and to rise");
  for (const core::Vector& row : rows) {
    if (row.size() != times.size() || !core::all_finite(row))
      core::refuse("each state needs a finite value for each of the {} times", times.size());
  }
}

std::vector<double> extrema(const core::OrbitSummary& summary, double core::Range::*end) {
  std::vector<double> values(summary.ranges.size());
  std::ranges::transform(summary.ranges, values.begin(), end);
  return values;
}

TimeSeries at_phases(const Orbit& orbit, const core::Vector& phases) {
  const core::PiecewisePolynomial& profile = profile_of(orbit).profile;
  TimeSeries series{.states = detail::Access::data(orbit).model->state_names()};
  for (int i = 0; i < profile.states(); ++i) {
    core::Vector& row = series.values.emplace_back();
    for (const double phase : phases)
      row.push_back(std::isfinite(phase) ? profile.value(i, phase) : core::not_a_number);
  }
  return series;
}

}  // namespace

const core::PeriodicOrbit& detail::profile_of(const Orbit& orbit) {
  if (!orbit.has_profile()) throw InputError("this orbit's profile was not kept; see keep_orbits");
  return Access::data(orbit).orbit;
}

core::Vector detail::sample_phases(const core::Mesh& mesh, int degree) {
  constexpr int fewest = 400;
  return mesh.split(std::vector<int>(mesh.pieces(), std::max(degree, 1 + fewest / mesh.pieces())))
      .points();
}

Orbit Orbit::load(const Model& model, const std::string& path) {
  return translated(
      [&] { return brought_in(model, core::read_orbit(equations_of(model), path), path); });
}

Orbit Orbit::from_json(const Model& model, std::string_view text) {
  return translated([&] {
    const std::string name = "orbit";
    return brought_in(
        model, core::parse_orbit(equations_of(model), core::decode_text(text, name), name), "");
  });
}

Orbit Orbit::from_samples(const Model& model, const std::vector<double>& times,
                          const std::vector<std::vector<double>>& values, double period) {
  return translated([&] {
    core::System system = detail::system_of(model);
    require_samples(system.states(), times, values);
    const double span = times.back() - times.front();
    if (!(period >= 0 && period <= span * (1 + 1e-9)))
      core::refuse("the period has to lie between 0 and the samples' span, {:.10g}", span);
    std::vector<core::Vector> rows = values;
    core::unwrap_angles(system.model(), rows);
    const auto series = core::Record::from_samples(times, rows);
    constexpr int most_intervals = 200;
    core::PeriodicOrbit orbit =
        period > 0 ? core::fit_orbit(system, series, {times.back(), period}, most_intervals)
                   : core::orbit_in_series(system, series);
    return brought_in(model, {std::move(orbit), {}}, "");
  });
}

Orbit Orbit::from_file(const Model& model, const std::string& path) {
  return translated([&] {
    const std::string text =
        core::decode_text(core::read_file(path, core::limits::data_bytes), path);
    if (core::looks_like_json(text) || core::lower_case(path).ends_with(".json"))
      return brought_in(model, core::parse_orbit(equations_of(model), text, path), path);
    core::System system = detail::system_of(model);
    const core::Record series = core::parse_series(system.model(), text, path);
    return brought_in(model, {core::orbit_in_series(system, series), {}}, path);
  });
}

std::string Orbit::to_json() const {
  return core::format_orbit(*data_->model, data_->parameters, profile_of(*this));
}

void Orbit::save(const std::string& path) const {
  translated([&] { core::write_file(path, to_json()); });
}

Model Orbit::model() const {
  detail::ModelData data{data_->model, {}};
  for (int k = 0; k < core::count(data_->parameters); ++k) data.settings[k] = data_->parameters[k];
  return detail::Access::model(std::move(data));
}

double Orbit::period() const { return data_->orbit.period; }

NamedValues Orbit::advance() const {
  return detail::of_angles(*data_->model, data_->summary.advance);
}

double Orbit::min(std::string_view state) const {
  return data_->summary.ranges[state_index(*data_->model, state)].min;
}

double Orbit::max(std::string_view state) const {
  return data_->summary.ranges[state_index(*data_->model, state)].max;
}

std::vector<double> Orbit::minima() const { return extrema(data_->summary, &core::Range::min); }

std::vector<double> Orbit::maxima() const { return extrema(data_->summary, &core::Range::max); }

int Orbit::intervals() const { return data_->summary.intervals; }

int Orbit::degree() const { return data_->summary.degree; }

double Orbit::rho() const { return data_->summary.rho; }

bool Orbit::has_profile() const { return data_->orbit.profile.states() > 0; }

double Orbit::value(std::string_view state, double time) const {
  return profile_of(*this).profile.value(state_index(*data_->model, state), time / period());
}

TimeSeries Orbit::at(const std::vector<double>& times) const {
  core::Vector phases = times;
  for (double& phase : phases) phase /= period();
  TimeSeries series = at_phases(*this, phases);
  series.times = times;
  return series;
}

TimeSeries Orbit::profile() const {
  core::Vector phases = detail::sample_phases(profile_of(*this).profile.mesh(), degree());
  TimeSeries series = at_phases(*this, phases);
  core::scale(phases, period());
  series.times = std::move(phases);
  return series;
}

std::vector<double> Orbit::mesh() const {
  core::Vector times = profile_of(*this).profile.mesh().points();
  core::scale(times, period());
  return times;
}

}  // namespace orbitau
