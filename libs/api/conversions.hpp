// Between the public types and the libraries' own. Each struct has one `published`.
#pragma once

#include "families/orbits/orbit_branch.hpp"
#include "orbitau/branch.hpp"

namespace orbitau::detail {

/// The internal enums that are cast to public ones have to match them.
template <auto Public, auto Internal>
constexpr bool matches = static_cast<int>(Public) == static_cast<int>(Internal);
static_assert(matches<Stability::stable, core::Stability::stable> &&
              matches<Stability::unstable, core::Stability::unstable> &&
              matches<Stability::undecided, core::Stability::undecided>);
static_assert(matches<Method::eig_tmn_pw, core::Method::piecewise> &&
              matches<Method::eig_tmn, core::Method::single>);

struct ModelData {
  std::shared_ptr<const core::Model> model;
  core::Settings settings;

  /// Of all parameters, whether they are set or follow their defaults.
  [[nodiscard]] core::Vector values() const;
  /// Of a parameter that is to vary. Throws BadInput if there is none of that name, or it is a
  /// size.
  [[nodiscard]] int index_of(std::string_view parameter) const;
};

struct OrbitData {
  std::shared_ptr<const core::Model> model;
  core::Vector parameters;
  core::PeriodicOrbit orbit;
  core::OrbitSummary summary;
  /// The file that it came from, or "".
  std::string path;
};

struct Access {
  static const ModelData& data(const Model& model) { return *model.data_; }
  static const OrbitData& data(const Orbit& orbit) { return *orbit.data_; }
  static Model model(ModelData data) {
    return Model(std::make_shared<const ModelData>(std::move(data)));
  }
  static Orbit orbit(OrbitData data) {
    return Orbit(std::make_shared<const OrbitData>(std::move(data)));
  }
};

/// The symmetries are those that last when the `varied` parameters change.
core::System system_of(const Model& model, const std::vector<std::string>& varied = {});
/// The angles' entries among those of all states, which may be empty for zeros.
NamedValues of_angles(const core::Model& model, core::View values);
core::Accuracy accuracy_of(const SolveOptions& options);
core::Start start_of(const Model& model, const std::optional<Orbit>& from,
                     const std::optional<NearHopf>& from_hopf);
/// The options of a branch and of a diagram share these fields.
template <class Options>
core::Request request_of(std::vector<core::ParameterRange> axes, const Options& options) {
  axes[0].max_step = options.max_step;
  return {std::move(axes),
          accuracy_of(options.solve),
          {.max_period = options.max_period,
           .max_points = options.max_points,
           .switches = options.switches,
           .keep_orbits = options.keep_orbits}};
}
/// Throws InputError if the orbit has not kept it.
const core::PeriodicOrbit& profile_of(const Orbit& orbit);

/// The ends of each piece and some points between, ascending from 0 to 1: enough to draw.
core::Vector sample_phases(const core::Mesh& mesh, int degree);

inline std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

Multiplier published(const core::Multiplier& multiplier);
Spectrum published(const core::Spectrum& spectrum, const core::Verdict& verdict);
Solution published(const core::System& system, core::Solution solution, core::OrbitSummary summary);
/// These two take a point or an event of a branch of orbits in this parameter.
BranchPoint published(const core::System& system, int parameter, core::PointRecord record);
Event published(const core::System& system, int parameter, core::Event event);

/// With so many eigenfunctions, at the system's present parameters.
Solution published_alone(core::System& system, core::Solution solution, int eigenfunctions);

/// For sizes that the user has fixed: beyond this error they deserve a warning.
constexpr double large_error = 1e-3;
void warn_if_coarse(const Spectrum& spectrum);

}  // namespace orbitau::detail
