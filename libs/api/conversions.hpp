// Between the public types and the libraries' own. Each struct has one `published`.
#pragma once

#include "bifurcation/branch.hpp"
#include "orbitau/branch.hpp"

namespace orbitau::detail {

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
BranchPoint published(const core::System& system, core::BranchPoint point);
Event published(const core::System& system, core::Event event);
Branch published(const core::System& system, core::Branch found);

/// With so many eigenfunctions, at the system's present parameters.
Solution published_alone(core::System& system, core::Solution solution, int eigenfunctions);

/// For sizes that the user has fixed: beyond this error they deserve a warning.
constexpr double large_error = 1e-3;
void warn_if_coarse(const Spectrum& spectrum);

}  // namespace orbitau::detail
